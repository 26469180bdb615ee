/* Tasks are done in rounds of about a tenth of a second. Between rounds, results go to the
 * checkpoint and progress is reported. */
#ifndef FIRN_QUEUE_H
#define FIRN_QUEUE_H

#include "run/run.h"

/* A job's results as one stream of numbers. Either function stops the work by returning false. */
struct Checkpoint {
    /* Reads up to `*count` of the numbers that an earlier run kept, and says how many. */
    bool (*replay)(void *context, double *numbers, size_t *count);
    bool (*keep)(void *context, const double *numbers, size_t count);
    void *context;
};

typedef void (*Absorb)(void *context, const Task *task, const double *result);

typedef struct {
    Part *part;
    /* Gets every result: on the caller's thread and in the tasks' order, unless `in_any_order`. */
    Absorb absorb;
    void *context;
    bool in_any_order;
    double cost_left; /* in the part, as far as can be told; the queue counts it down */

    size_t count, capacity;
    double cost;
    Task *tasks;
    double *results;
} Queue;

/* Queues a task, and does the round if that fills it. */
void queue_add(Queue *queue, Task task, double cost);

/* Does the tasks that are still queued. */
void queue_flush(Queue *queue);

/* Has each of `points` points computed once. Results are absorbed on any thread. */
void queue_points(Part *part, size_t points, Absorb absorb, void *context);

#endif
