#include "cli/cli.h"

#include <mpi.h>
#include <stddef.h>

static int start(int *rank, int *size) {
    int provided = 0;
    return MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) ||
           MPI_Comm_rank(MPI_COMM_WORLD, rank) || MPI_Comm_size(MPI_COMM_WORLD, size);
}

static int broadcast(void *data, int64_t bytes, int root, void *user) {
    const int64_t most = 1 << 30; /* counts are ints */
    int status = MPI_SUCCESS;
    (void)user;
    for (int64_t at = 0; at < bytes && status == MPI_SUCCESS; at += most)
        status = MPI_Bcast((char *)data + at, (int)(bytes - at < most ? bytes - at : most),
                           MPI_BYTE, root, MPI_COMM_WORLD);
    return status;
}

static void finish(void) {
    MPI_Finalize();
}

static void abort_all(int status) {
    MPI_Abort(MPI_COMM_WORLD, status);
}

const cli_mpi *vibmap_mpi_module(void) {
    static const cli_mpi module = {start, broadcast, finish, abort_all};
    return &module;
}
