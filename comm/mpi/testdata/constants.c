/* Prints what the "constants" scenario prints, from mpi.h. */
#include <mpi.h>
#include <stdio.h>

_Static_assert(MPI_MAX_LIBRARY_VERSION_STRING <= LONGEST_VERSION, "the version does not fit");

int main(void) {
  printf("%zu %zu %ld %ld %ld %d %d %d\n", sizeof(MPI_Comm), sizeof(MPI_Request), (long)MPI_IN_PLACE,
         (long)MPI_STATUS_IGNORE, (long)MPI_STATUSES_IGNORE, MPI_ANY_SOURCE, MPI_COMM_TYPE_SHARED, MPI_THREAD_FUNNELED);
#ifdef MPICH
  printf("%d %d %d %d %d %d %d %d\n", MPI_COMM_WORLD, MPI_INFO_NULL, MPI_BYTE, MPI_DOUBLE, MPI_INT64_T, MPI_SUM, MPI_MIN,
         MPI_MAX);
#endif
  return 0;
}
