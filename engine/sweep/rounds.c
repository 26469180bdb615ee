#include "sweep/rounds.h"

#include "support/arithmetic.h"

static const double ROUND_COST_PER_THREAD = 1e7;

/* Results are read back while still in the cache. */
enum { ROUND_NUMBERS_PER_THREAD = 1 << 17 };

static size_t threads_at_work(const Job *job) {
    return job->delegate && job->delegate->threads > 0 ? job->delegate->threads : firn_threads();
}

void queue_add(Queue *queue, Task task, double cost) {
    Plan *plan = queue->plan;
    size_t threads = threads_at_work(plan->job);
    if (!queue->tasks) {
        queue->capacity = threads * MAX(2, ROUND_NUMBERS_PER_THREAD / plan->stride);
        queue->capacity = MIN(queue->capacity, threads * 1024);
        queue->tasks = NEW(&plan->scope, queue->capacity, Task);
        queue->results = NEW(&plan->scope, queue->capacity * plan->stride, double);
    }
    queue->tasks[queue->count++] = task;
    queue->cost += cost;
    bool is_even = queue->count % threads == 0;
    if (queue->count == queue->capacity ||
        (is_even && queue->cost >= ROUND_COST_PER_THREAD * (double)threads))
        queue_flush(queue);
}

static void report_progress(Queue *queue) {
    Job *job = queue->plan->job;
    const FirnWatch *watch = job->escape.watch;
    job->cost_done += queue->cost;
    job->part_cost_done += queue->cost;
    queue->cost_left = MAX(0, queue->cost_left - queue->cost);
    double left = queue->cost_left + (job->part_cost_done + queue->cost_left) * job->later_share;
    if (watch && watch->progress &&
        !watch->progress(watch->context, job->cost_done / (job->cost_done + left)))
        abandon(&job->escape, FIRN_STOPPED);
}

void queue_flush(Queue *queue) {
    if (queue->count == 0)
        return;
    const Plan *plan = queue->plan;
    Job *job = plan->job;
    Round round = {plan->part, queue->count, queue->tasks, plan->stride, queue->results};
    FirnStatus status = job->delegate ? job->delegate->compute(job->delegate->context, job, &round)
                                      : job_compute(job, &round);
    if (status != FIRN_OK)
        abandon(&job->escape, status);
#pragma omp parallel for num_threads(queue->in_any_order ? plan_threads_for(plan, &round) : 1)
    for (size_t i = 0; i < round.count; i++)
        queue->absorb(queue->context, &round.tasks[i], round.results + i * round.stride);
    report_progress(queue);
    queue->count = 0;
    queue->cost = 0;
}
