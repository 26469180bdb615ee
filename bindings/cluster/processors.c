#include <sched.h>
#include <stdlib.h>

#include "cluster/ranks.h"

static int ranks_on_my_processors(void) {
    MPI_Comm machine;
    int ranks = 0, sharing = 0;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &ranks);
    cpu_set_t mine = {0}, *all = allocate_or_abort(ranks, sizeof mine);
    sched_getaffinity(0, sizeof mine, &mine);
    MPI_Allgather(&mine, sizeof mine, MPI_BYTE, all, sizeof mine, MPI_BYTE, machine);
    for (int i = 0; i < ranks; i++) {
        CPU_AND(&all[i], &all[i], &mine);
        sharing += CPU_COUNT(&all[i]) > 0;
    }
    free(all);
    MPI_Comm_free(&machine);
    return sharing > 0 ? sharing : ranks;
}

int default_threads(void) {
    int sharing = ranks_on_my_processors();
    return getenv("OMP_NUM_THREADS") ? firn_threads() : (firn_threads() + sharing - 1) / sharing;
}
