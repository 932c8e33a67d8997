/* Triad a = b + s*c on every rank at once, counted as 24 bytes per element. */
#include <stdio.h>
#include <stdlib.h>

#include <mpi.h>

enum { length = LENGTH, passes = 10 };

__attribute__((noinline))
static void triad(double *restrict a, const double *restrict b, const double *restrict c, double s)
{
    for (long i = 0; i < length; i++) a[i] = b[i] + s * c[i];
}

static double *filled(double value)
{
    double *v = aligned_alloc(64, length * sizeof *v);
    if (!v) {
        perror("stream");
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    for (long i = 0; i < length; i++) v[i] = value;
    return v;
}

int main(int argc, char **argv)
{
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    double *a = filled(1), *b = filled(2), *c = filled(3), best = 0;
    for (int pass = 1; pass <= passes; pass++) {
        MPI_Barrier(MPI_COMM_WORLD);
        double start = MPI_Wtime();
        triad(a, b, c, pass);
        double seconds = MPI_Wtime() - start;
        MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
        if (pass == 1 || seconds < best) best = seconds;
    }
    for (long i = 0; i < length; i++)
        if (a[i] != 2 + 3 * passes) {
            fprintf(stderr, "stream: wrong result at element %ld\n", i);
            MPI_Abort(MPI_COMM_WORLD, 1);
        }

    long elements = (long)length * ranks;
    if (rank == 0)
        printf("{\"peer\": \"triad, gcc %s\", \"ranks\": %d, \"unknowns\": %ld, \"seconds\": %.5f, "
               "\"gigabytes_per_second\": %.2f}\n", __VERSION__, ranks, elements, best, 24e-9 * elements / best);
    MPI_Finalize();
    return 0;
}
