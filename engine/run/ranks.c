/* Guided self-scheduling: a rank that comes free gets a share of the tasks that are left, so that
 * shares shrink and all ranks end together. */
#include "run/ranks.h"

#include "support/arithmetic.h"

/* Rank 0 takes little at a time, since a rank that comes free meanwhile has to wait. */
enum { PORTIONS = 2, OWN_PORTIONS = 32 };

size_t threads_of_all(const Ranks *ranks) {
    size_t total = MAX(firn_threads(), 1);
    for (int rank = 1; ranks && rank < ranks->count; rank++)
        total += ranks->threads(rank);
    return total;
}

static Round take_tasks(Round *left, size_t most) {
    Round taken = round_slice(left, 0, MIN(most, left->count));
    *left = round_slice(left, taken.count, left->count - taken.count);
    return taken;
}

/* After a failure the other ranks are still awaited, since they answer into the round's memory. */
FirnStatus share_round(Run *run, const Round *round) {
    const Ranks *ranks = run->ranks;
    if (!ranks)
        return run_round(run, round);
    size_t threads = threads_of_all(ranks);
    Round left = *round;
    FirnStatus status = FIRN_OK;
    for (int idle_polls = 0, busy = 0; (status == FIRN_OK && left.count > 0) || busy > 0;) {
        Round own =
            take_tasks(&left, ranks->threads(0) * divide_up(round->count, OWN_PORTIONS * threads));
        busy = 0;
        for (int rank = 1; rank < ranks->count; rank++) {
            RankState state = ranks->poll(rank);
            status = state == RANK_OUT_OF_MEMORY ? FIRN_NO_MEMORY : status;
            if (state == RANK_FREE && status == FIRN_OK && left.count > 0) {
                Round share = take_tasks(&left, ranks->threads(rank) *
                                                    divide_up(left.count, PORTIONS * threads));
                ranks->send(ranks->job, rank, &share);
                state = RANK_BUSY;
            }
            busy += state == RANK_BUSY;
        }
        if (own.count > 0 && status == FIRN_OK)
            status = run_round(run, &own);
        else
            ranks->back_off(&idle_polls);
    }
    return status;
}
