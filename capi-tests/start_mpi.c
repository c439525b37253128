/* Starts and ends MPI for a Fortran program that has no module for it. */

#include <mpi.h>
#include <stddef.h>

void start_mpi(int *world, int *rank) {
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, rank);
    *world = MPI_Comm_c2f(MPI_COMM_WORLD);
}

void end_mpi(void) {
    MPI_Finalize();
}
