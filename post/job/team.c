#include "job/team.h"

#include <time.h>

#include "base/options.h"
#include "parallel/agree.h"
#include "parallel/finalize.h"

static bool uses_mpi;
static int rank, rank_count = 1;

void post_team_start(int *argc, char ***argv) {
    uses_mpi = esdg_started_by_mpi_launcher();
    if (!uses_mpi)
        return;
    MPI_Init(argc, argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &rank_count);
}

void post_team_stop(void) {
    if (uses_mpi)
        esdg_mpi_finalize();
}

int post_rank(void) {
    return rank;
}

int post_rank_count(void) {
    return rank_count;
}

EsdgStatus post_agree(EsdgStatus status) {
    return uses_mpi ? esdg_agree(MPI_COMM_WORLD, status) : status;
}

void post_sum(double *values, int count) {
    if (uses_mpi)
        MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

void post_maximum(double *values, int count) {
    if (uses_mpi)
        MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
}

void post_share_text(char *text, int size) {
    if (!uses_mpi)
        return;
    MPI_Request request;
    MPI_Ibcast(text, size, MPI_CHAR, 0, MPI_COMM_WORLD, &request);
    for (int is_done = 0; MPI_Test(&request, &is_done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !is_done;)
        nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
}
