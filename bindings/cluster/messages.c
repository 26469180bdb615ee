#include "cluster/messages.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "physics/packet.h"
#include "sweep/sweep.h"

enum Tag {
    TAG_ORDER,  /* an Order, which the next two follow */
    TAG_PACKET, /* only if the order has a `packet_size` */
    TAG_TASKS,
    TAG_RESULTS, /* the answer; empty if the server ran out of memory */
    TAGS
};

typedef struct {
    size_t count;       /* of tasks; 0 dismisses the server */
    size_t packet_size; /* 0 if the sweep is that of the last order */
    size_t stride;
    Cases cases;
    int threads;
} Order;

void *allocate_or_abort(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (memory)
        return memory;
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    fprintf(stderr, "firn: rank %d: not enough memory\n", rank);
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    abort();
}

/* Sleeps between polls, ever longer. MPI's own waiting spins, and would take a processor from the
 * ranks that work. */
static void back_off(int *idle_polls) {
    enum { POLLS_AWAKE = 100, NANOSECONDS_MORE_EACH_POLL = 5000, MOST_POLLS_COUNTED = 300 };
    if (*idle_polls < MOST_POLLS_COUNTED)
        ++*idle_polls;
    long nanoseconds = (long)(*idle_polls - POLLS_AWAKE) * NANOSECONDS_MORE_EACH_POLL;
    if (nanoseconds > 0)
        nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
}

/* ---- Rank 0 ---- */

typedef struct {
    bool is_busy;
    uint64_t serial; /* of the sweep that it knows */
    Order order;
    MPI_Request messages[TAGS];
} Server;

static Ranks world;
static const int *default_threads;
static Server *servers; /* by rank */

/* Only rank 0 reads the command line, so its --threads is passed on. */
static int threads_of(int rank) {
    return firn_threads() != default_threads[LEADER] ? firn_threads() : default_threads[rank];
}

static void post(int rank, enum Tag tag, const void *bytes, size_t size) {
    MPI_Request *message = &servers[rank].messages[tag];
    *message = MPI_REQUEST_NULL;
    if (size > 0)
        MPI_Isend(bytes, (int)size, MPI_BYTE, rank, (int)tag, MPI_COMM_WORLD, message);
}

static void send_order(const void *job, int rank, const Round *round) {
    const Packet *packet = job;
    Server *server = &servers[rank];
    size_t packet_size = server->serial == packet->serial ? 0 : packet->size;
    server->order =
        (Order){round->count, packet_size, round->stride, round->cases, threads_of(rank)};
    server->serial = packet->serial;
    server->is_busy = true;
    MPI_Irecv(round->results, (int)(round->count * round->stride), MPI_DOUBLE, rank, TAG_RESULTS,
              MPI_COMM_WORLD, &server->messages[TAG_RESULTS]);
    post(rank, TAG_ORDER, &server->order, sizeof server->order);
    post(rank, TAG_PACKET, packet, packet_size);
    post(rank, TAG_TASKS, round->tasks, round->count * sizeof *round->tasks);
}

static RankState poll_server(int rank) {
    Server *server = &servers[rank];
    if (!server->is_busy)
        return RANK_FREE;
    MPI_Status outcomes[TAGS];
    int is_done = 0, numbers = 0;
    MPI_Testall(TAGS, server->messages, &is_done, outcomes);
    if (!is_done)
        return RANK_BUSY;
    server->is_busy = false;
    MPI_Get_count(&outcomes[TAG_RESULTS], MPI_DOUBLE, &numbers);
    server->serial = numbers > 0 ? server->serial : 0;
    return numbers > 0 ? RANK_FREE : RANK_OUT_OF_MEMORY;
}

const Ranks *servers_open(int ranks, const int *threads) {
    world = (Ranks){ranks, threads_of, send_order, poll_server, back_off, NULL};
    default_threads = threads;
    servers = allocate_or_abort(ranks, sizeof *servers);
    return &world;
}

void servers_dismiss(void) {
    for (int rank = LEADER + 1; rank < world.count; rank++)
        MPI_Send(&(Order){0}, sizeof(Order), MPI_BYTE, rank, TAG_ORDER, MPI_COMM_WORLD);
    free(servers);
}

/* ---- The other ranks ---- */

static void receive(void *bytes, size_t size, enum Tag tag) {
    for (int has_arrived = 0, idle_polls = 0; !has_arrived; back_off(&idle_polls))
        MPI_Iprobe(LEADER, (int)tag, MPI_COMM_WORLD, &has_arrived, MPI_STATUS_IGNORE);
    MPI_Recv(bytes, (int)size, MPI_BYTE, LEADER, (int)tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static void carry_out(const Order *order, Run *run) {
    Task *tasks = allocate_or_abort(order->count, sizeof *tasks);
    receive(tasks, order->count * sizeof *tasks, TAG_TASKS);
    size_t numbers = order->count * order->stride;
    Round round = {order->cases, order->count, tasks, order->stride,
                   calloc(numbers, sizeof(double))};
    bool is_done = round.results && run_round(run, &round) == FIRN_OK;
    MPI_Send(round.results, is_done ? (int)numbers : 0, MPI_DOUBLE, LEADER, TAG_RESULTS,
             MPI_COMM_WORLD);
    free(round.results);
    free(tasks);
}

void serve(void) {
    Packet *packet = NULL;
    Request request;
    Run run = {0};
    for (;;) {
        Order order;
        receive(&order, sizeof order, TAG_ORDER);
        if (order.count == 0 || order.packet_size > 0) {
            run_close(&run);
            free(packet);
        }
        if (order.count == 0)
            return;
        if (order.packet_size > 0) {
            packet = allocate_or_abort(1, order.packet_size);
            receive(packet, order.packet_size, TAG_PACKET);
            request = packet_request(packet);
            run_open(&run, sweep_job(&request), NULL);
        }
        firn_set_threads(order.threads);
        carry_out(&order, &run);
    }
}
