/* Other processes that compute a run's rounds. Whoever starts them carries the messages. */
#ifndef FIRN_RANKS_H
#define FIRN_RANKS_H

#include "run/run.h"

typedef enum { RANK_FREE, RANK_BUSY, RANK_OUT_OF_MEMORY } RankState;

/* Rank 0 is this process. */
struct Ranks {
    int count;
    int (*threads)(int rank);
    void (*send)(const void *job, int rank, const Round *round);
    RankState (*poll)(int rank); /* once it is free again, the round has its results */
    void (*back_off)(int *idle_polls);
    const void *job; /* what `send` needs to describe the job */
};

/* `ranks` may be NULL. */
size_t threads_of_all(const Ranks *ranks);

/* Computes a round on all the run's ranks. */
FirnStatus share_round(Run *run, const Round *round);

#endif
