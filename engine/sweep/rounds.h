/* Tasks are done in rounds of about a tenth of a second, with progress reported between them. */
#ifndef FIRN_ROUNDS_H
#define FIRN_ROUNDS_H

#include "sweep/job.h"

typedef struct {
    Plan *plan;
    /* Gets every result: on the caller's thread and in the tasks' order, unless `in_any_order`. */
    void (*absorb)(void *context, const Task *task, const double *result);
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

#endif
