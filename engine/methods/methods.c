#include "methods/methods.h"

#include "support/arithmetic.h"
#include "sweep/rounds.h"
#include "sweep/rows.h"

/* Enough to outweigh handing a task out. */
static const double LEAST_TASK_COST = 4e3;

void plan_points(Plan *plan, size_t points, double cost) {
    cost += (double)(points * plan->part.x_count); /* writing the rows */
    size_t repeats =
        MIN((size_t)(LEAST_TASK_COST / cost) + 1, divide_up(plan->job->points, points));
    plan->task_points = points * repeats;
    plan->threads =
        (int)MIN((size_t)plan->threads, divide_up(plan->job->points, plan->task_points));
    plan->task_cost = cost * (double)repeats;
    plan->stride = plan->task_points * plan->part.x_count * QUANTITIES;
}

static void record_points(void *context, const Task *task, const double *result) {
    const Plan *plan = context;
    const FirnSweep *sweep = &plan->job->sweep;
    for (size_t x = 0; x < plan->part.x_count; x++) {
        Place place = place_of(sweep, task->first_point);
        for (size_t point = 0; point < task->points; point++, place_advance(sweep, &place)) {
            Row row = row_at(plan, place, x);
            double values[FIRN_OBSERVABLES];
            observe(&row, result + (point * plan->part.x_count + x) * QUANTITIES, values);
            record(plan, &row, values, NULL);
        }
    }
}

void drive_points(Plan *plan) {
    size_t points = plan->job->points;
    Queue queue = {.plan = plan,
                   .absorb = record_points,
                   .context = plan,
                   .in_any_order = true,
                   .cost_left = plan->task_cost * (double)divide_up(points, plan->task_points)};
    for (size_t first = 0; first < points; first += plan->task_points) {
        Task task = {.first_point = first, .points = MIN(plan->task_points, points - first)};
        queue_add(&queue, task, plan->task_cost);
    }
    queue_flush(&queue);
}
