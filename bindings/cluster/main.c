/* firn-mpi: the command firn on rank 0, with the other ranks computing for it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cluster/ranks.h"
#include "interpreter.h"
#include "kernel/kernel.h"

static int rank, ranks, *threads;

void *allocate_or_abort(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (memory)
        return memory;
    fprintf(stderr, "firn: rank %d: not enough memory\n", rank);
    MPI_Abort(MPI_COMM_WORLD, STATUS_FAILURE);
    abort();
}

static int lowest_of_all(int value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    return value;
}

/* Results are the same bits only from one engine on one kernel. */
static bool agree_on_engine(void) {
    char mine[128] = {0}, leaders[sizeof mine];
    snprintf(mine, sizeof mine, "%s %zu %s", firn_version(), sizeof(Request), engine_fingerprint());
    memcpy(leaders, mine, sizeof mine);
    MPI_Bcast(leaders, sizeof leaders, MPI_CHAR, LEADER, MPI_COMM_WORLD);
    const char *problem = strcmp(mine, leaders) != 0 ? "its firn-mpi is another build than rank 0's"
                                                     : kernel_problem();
    kernel_lower_to(lowest_of_all(kernel_rank()));
    int first_with_problem = lowest_of_all(problem ? rank : ranks);
    if (problem && rank == first_with_problem)
        fprintf(stderr, "firn: rank %d: %s\n", rank, problem);
    return first_with_problem == ranks;
}

static void dismiss_servers(void) {
    fflush(NULL); /* after a failure, mpirun may not wait for the rest */
    dispatcher_close();
    free(threads);
    MPI_Finalize();
}

int main(int argc, char **argv) {
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (!agree_on_engine()) {
        MPI_Finalize();
        return STATUS_FAILURE;
    }
    int own_threads = default_threads();
    firn_set_threads(own_threads);
    threads = rank == LEADER ? allocate_or_abort(ranks, sizeof *threads) : NULL;
    MPI_Gather(&own_threads, 1, MPI_INT, threads, 1, MPI_INT, LEADER, MPI_COMM_WORLD);
    if (rank != LEADER) {
        serve();
        MPI_Finalize();
        return STATUS_SUCCESS;
    }
    physics_use_cluster(dispatcher_open(ranks, threads));
    atexit(dismiss_servers); /* a script may end by os.exit */
    return interpreter_main(argc, argv);
}
