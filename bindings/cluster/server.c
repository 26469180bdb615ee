/* A rank that computes what rank 0 orders. */
#include <stdlib.h>

#include "cluster/ranks.h"

typedef struct {
    Request *request;
    Job *job; /* NULL if there was no memory for it */
} Sweep;

static void receive(void *bytes, size_t size, enum Tag tag) {
    for (int has_arrived = 0, idle_polls = 0; !has_arrived; pause_after(&idle_polls))
        MPI_Iprobe(LEADER, (int)tag, MPI_COMM_WORLD, &has_arrived, MPI_STATUS_IGNORE);
    MPI_Recv(bytes, (int)size, MPI_BYTE, LEADER, (int)tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static void forget(const Sweep *sweep) {
    if (sweep->job)
        job_close(sweep->job);
    free(sweep->request);
}

static Sweep receive_sweep(size_t size) {
    Request *request = allocate_or_abort(1, size);
    receive(request, size, TAG_REQUEST);
    FirnSweep sweep = request_sweep(request);
    return (Sweep){request, job_open(&sweep, request->with_jackknife, NULL)};
}

static void carry_out(const Order *order, Job *job) {
    Task *tasks = allocate_or_abort(order->count, sizeof *tasks);
    receive(tasks, order->count * sizeof *tasks, TAG_TASKS);
    size_t numbers = order->count * order->stride;
    Round round = {order->part, order->count, tasks, order->stride,
                   calloc(numbers, sizeof(double))};
    bool is_done = job && round.results && job_compute(job, &round) == FIRN_OK;
    MPI_Send(round.results, is_done ? (int)numbers : 0, MPI_DOUBLE, LEADER, TAG_RESULTS,
             MPI_COMM_WORLD);
    free(round.results);
    free(tasks);
}

void serve(void) {
    Sweep sweep = {0};
    for (;;) {
        Order order;
        receive(&order, sizeof order, TAG_ORDER);
        if (order.count == 0)
            break;
        if (order.request_size > 0) {
            forget(&sweep);
            sweep = receive_sweep(order.request_size);
        }
        firn_set_threads(order.threads);
        carry_out(&order, sweep.job);
    }
    forget(&sweep);
}
