/* PCG + BoomerAMG on the 5- or 7-point Laplacian, right-hand side of ones. Arguments: dimension, size. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <mpi.h>
#include <HYPRE.h>
#include <HYPRE_krylov.h>
#include <HYPRE_parcsr_ls.h>

static const double tolerance = 1e-8;

/* Rows first..last of the unscaled Laplacian on n^dim points in lexicographic order. */
static HYPRE_IJMatrix laplacian(int dim, int n, HYPRE_BigInt first, HYPRE_BigInt last)
{
    HYPRE_IJMatrix A;
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, first, last, first, last, &A);
    HYPRE_IJMatrixSetObjectType(A, HYPRE_PARCSR);
    HYPRE_IJMatrixInitialize(A);
    for (HYPRE_BigInt row = first; row <= last; row++) {
        HYPRE_BigInt cols[7] = {row};
        double values[7] = {2.0 * dim, -1, -1, -1, -1, -1, -1};
        HYPRE_Int entries = 1;
        for (int d = 0, stride = 1; d < dim; d++, stride *= n) {
            int i = row / stride % n;
            if (i > 0) cols[entries++] = row - stride;
            if (i < n - 1) cols[entries++] = row + stride;
        }
        HYPRE_IJMatrixSetValues(A, 1, &entries, &row, cols, values);
    }
    HYPRE_IJMatrixAssemble(A);
    return A;
}

static HYPRE_ParVector constant(double value, HYPRE_BigInt first, HYPRE_BigInt last, HYPRE_IJVector *ij)
{
    HYPRE_ParVector v;
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, first, last, ij);
    HYPRE_IJVectorSetObjectType(*ij, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(*ij);
    HYPRE_IJVectorAssemble(*ij);
    HYPRE_IJVectorGetObject(*ij, (void **)&v);
    HYPRE_ParVectorSetConstantValues(v, value);
    return v;
}

/* One V-cycle, tuned for the least setup + solve time. */
static HYPRE_Solver boomeramg(int dim, int ranks)
{
    HYPRE_Solver amg;
    HYPRE_BoomerAMGCreate(&amg);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetTol(amg, 0);
    HYPRE_BoomerAMGSetCoarsenType(amg, 10); /* HMIS */
    HYPRE_BoomerAMGSetStrongThreshold(amg, 0.25);
    HYPRE_BoomerAMGSetAggNumLevels(amg, dim == 3 ? 2 : 1);
    HYPRE_BoomerAMGSetNumPaths(amg, 2);
    /* Direct interpolation is cheaper, but loses iterations across a partition boundary. */
    HYPRE_BoomerAMGSetInterpType(amg, ranks == 1 ? 3 : 6); /* direct : ext+i */
    HYPRE_BoomerAMGSetPMaxElmts(amg, ranks == 1 ? 0 : 4);
    HYPRE_BoomerAMGSetKeepTranspose(amg, 1);
    HYPRE_BoomerAMGSetCycleRelaxType(amg, 3, 1); /* down: forward Gauss-Seidel */
    HYPRE_BoomerAMGSetCycleRelaxType(amg, 4, 2); /* up: backward Gauss-Seidel */
    HYPRE_BoomerAMGSetCycleRelaxType(amg, 9, 3); /* coarsest level: elimination */
    return amg;
}

static double now(void)
{
    MPI_Barrier(MPI_COMM_WORLD);
    return MPI_Wtime();
}

int main(int argc, char **argv)
{
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    HYPRE_Init();

    int dim = atoi(argv[1]), n = atoi(argv[2]);
    long plane = dim == 3 ? n * n : n, unknowns = plane * n;
    HYPRE_BigInt first = plane * (n * rank / ranks), last = plane * (n * (rank + 1) / ranks) - 1;

    HYPRE_ParCSRMatrix A;
    HYPRE_IJMatrixGetObject(laplacian(dim, n, first, last), (void **)&A);
    HYPRE_IJVector bij, xij;
    HYPRE_ParVector b = constant(1, first, last, &bij), x = constant(0, first, last, &xij);

    HYPRE_Solver pcg;
    HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &pcg);
    HYPRE_PCGSetTol(pcg, tolerance);
    HYPRE_PCGSetTwoNorm(pcg, 1);
    HYPRE_PCGSetMaxIter(pcg, 200);
    HYPRE_ParCSRPCGSetPrecond(pcg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, boomeramg(dim, ranks));

    double start = now();
    HYPRE_ParCSRPCGSetup(pcg, A, b, x);
    double ready = now();
    HYPRE_ParCSRPCGSolve(pcg, A, b, x);
    double done = now();

    HYPRE_Int iterations;
    HYPRE_PCGGetNumIterations(pcg, &iterations);

    /* The true residual, which overwrites b. */
    double squared;
    HYPRE_ParCSRMatrixMatvec(-1, A, x, 1, b);
    HYPRE_ParVectorInnerProd(b, b, &squared);
    double residual = sqrt(squared / unknowns);

    double max = 0;
    for (HYPRE_BigInt row = first; row <= last; row++) {
        double value;
        HYPRE_IJVectorGetValues(xij, 1, &row, &value);
        max = fmax(max, value);
    }
    MPI_Allreduce(MPI_IN_PLACE, &max, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);

    int converged = residual <= tolerance;
    if (rank == 0 && converged)
        printf("{\"peer\": \"hypre %s\", \"case\": \"%dd\", \"ranks\": %d, \"unknowns\": %ld, "
               "\"seconds\": %.4f, \"setup_seconds\": %.4f, \"solve_seconds\": %.4f, "
               "\"iterations\": %d, \"relative_residual\": %.3e, \"solution_max\": %.10g}\n",
               HYPRE_RELEASE_VERSION, dim, ranks, unknowns, done - start, ready - start, done - ready,
               (int)iterations, residual, max);
    else if (rank == 0)
        fprintf(stderr, "poisson-hypre: true relative residual %g after %d iterations\n", residual, (int)iterations);

    HYPRE_Finalize();
    MPI_Finalize();
    return !converged;
}
