/* Lets a sweep's tasks be computed elsewhere: by other processes, or by an earlier run. Tasks and
 * their results are plain numbers, and their order depends on the sweep alone. For firn's own
 * bindings; no public interface. */
#ifndef FIRN_SHARING_H
#define FIRN_SHARING_H

#include "firn.h"

typedef struct Job Job;

/* One level and a run of x values, by their places on the axes. */
typedef struct {
    size_t level, first_x, x_count;
} Part;

/* A point is a place in the product of T, h and the couplings. */
typedef struct {
    size_t first_point, points;
    uint64_t first_sample, samples;
} Task;

typedef struct {
    Part part;
    size_t count;
    const Task *tasks;
    size_t stride; /* numbers in each task's result */
    double *results;
} Round;

static inline Round round_part(const Round *round, size_t first, size_t count) {
    return (Round){round->part, count, round->tasks + first, round->stride,
                   round->results + first * round->stride};
}

typedef struct {
    FirnStatus (*compute)(void *context, Job *job, const Round *round);
    void *context;
    int threads; /* how many work on a round in all; 0 for this process's own */
} Delegate;

/* Names the engine's source. Results may be shared only where this and the kernel are the same. */
const char *engine_fingerprint(void);

/* `firn_sweep`, with each round handed to the delegate, if there is one. */
FirnStatus sweep_with_delegate(const FirnSweep *sweep, FirnResults *results, const FirnWatch *watch,
                               const Delegate *delegate);

/* Computes a round on this process's threads. */
FirnStatus job_compute(Job *job, const Round *round);

/* For a process that only computes rounds of a valid sweep. NULL if there is no memory. */
Job *job_open(const FirnSweep *sweep, bool with_jackknife, const FirnWatch *watch);
void job_close(Job *job);

#endif
