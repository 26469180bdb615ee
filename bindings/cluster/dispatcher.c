/* Rank 0's side: hands a round's tasks to ranks as they come free, and computes some in between. */
#include <stdlib.h>

#include "cluster/ranks.h"
#include "support/arithmetic.h"

/* A server takes half its share of what is left, so that all end together. Rank 0 takes little at
 * a time, since a server that comes free meanwhile has to wait. */
enum { SERVER_PORTIONS = 2, LEADER_PORTIONS = 32 };

typedef struct {
    bool is_busy;
    uint64_t serial; /* of the sweep that it knows */
    Order order;
    MPI_Request messages[TAG_RESULTS + 1];
} Server;

static struct {
    int ranks;
    const int *default_threads;
    Server *servers; /* by rank */
} world;

/* A round on its way. */
typedef struct {
    const Request *request;
    uint64_t serial;
    const Round *round;
    size_t handed_out, all_threads;
    int busy_servers;
    FirnStatus status;
} Dispatch;

/* Only rank 0 reads the command line, so its --threads is passed on. */
static int threads_of(int rank) {
    bool is_chosen = firn_threads() != world.default_threads[LEADER];
    return is_chosen ? firn_threads() : world.default_threads[rank];
}

static int all_threads(void) {
    int total = threads_of(LEADER);
    for (int rank = LEADER + 1; rank < world.ranks; rank++)
        total += threads_of(rank);
    return total;
}

static size_t tasks_left(const Dispatch *dispatch) {
    return dispatch->status == FIRN_OK ? dispatch->round->count - dispatch->handed_out : 0;
}

static Round take_tasks(Dispatch *dispatch, int rank, size_t of, size_t portions) {
    size_t count = threads_of(rank) * divide_up(of, portions * dispatch->all_threads);
    Round taken =
        round_part(dispatch->round, dispatch->handed_out, MIN(count, tasks_left(dispatch)));
    dispatch->handed_out += taken.count;
    return taken;
}

static void post(int rank, enum Tag tag, const void *bytes, size_t size) {
    MPI_Request *message = &world.servers[rank].messages[tag];
    *message = MPI_REQUEST_NULL;
    if (size > 0)
        MPI_Isend(bytes, (int)size, MPI_BYTE, rank, (int)tag, MPI_COMM_WORLD, message);
}

static void give_order(Dispatch *dispatch, int rank) {
    Server *server = &world.servers[rank];
    Round round = take_tasks(dispatch, rank, tasks_left(dispatch), SERVER_PORTIONS);
    size_t request_size = server->serial == dispatch->serial ? 0 : dispatch->request->size;
    server->order = (Order){round.count, request_size, round.stride, round.part, threads_of(rank)};
    server->serial = dispatch->serial;
    server->is_busy = true;
    dispatch->busy_servers++;
    MPI_Irecv(round.results, (int)(round.count * round.stride), MPI_DOUBLE, rank, TAG_RESULTS,
              MPI_COMM_WORLD, &server->messages[TAG_RESULTS]);
    post(rank, TAG_ORDER, &server->order, sizeof server->order);
    post(rank, TAG_REQUEST, dispatch->request, request_size);
    post(rank, TAG_TASKS, round.tasks, round.count * sizeof *round.tasks);
}

static void collect(Dispatch *dispatch, Server *server) {
    MPI_Status outcomes[TAG_RESULTS + 1];
    int is_done = 0, numbers = 0;
    MPI_Testall(TAG_RESULTS + 1, server->messages, &is_done, outcomes);
    if (!is_done)
        return;
    server->is_busy = false;
    dispatch->busy_servers--;
    MPI_Get_count(&outcomes[TAG_RESULTS], MPI_DOUBLE, &numbers);
    if (numbers == 0) {
        dispatch->status = FIRN_NO_MEMORY;
        server->serial = 0;
    }
}

/* After a failure the servers' answers are still awaited, since they land in the round's memory. */
static FirnStatus compute(const Request *request, uint64_t serial, Job *job, const Round *round) {
    Dispatch dispatch = {request, serial, round, .all_threads = all_threads()};
    for (int idle_polls = 0; tasks_left(&dispatch) > 0 || dispatch.busy_servers > 0;) {
        Round own = take_tasks(&dispatch, LEADER, round->count, LEADER_PORTIONS);
        for (int rank = LEADER + 1; rank < world.ranks; rank++) {
            if (world.servers[rank].is_busy)
                collect(&dispatch, &world.servers[rank]);
            if (!world.servers[rank].is_busy && tasks_left(&dispatch) > 0)
                give_order(&dispatch, rank);
        }
        if (own.count > 0 && dispatch.status == FIRN_OK)
            dispatch.status = job_compute(job, &own);
        else
            pause_after(&idle_polls);
    }
    return dispatch.status;
}

const Cluster *dispatcher_open(int ranks, const int *threads) {
    static const Cluster CLUSTER = {all_threads, compute};
    world.ranks = ranks;
    world.default_threads = threads;
    world.servers = allocate_or_abort(ranks, sizeof *world.servers);
    return &CLUSTER;
}

void dispatcher_close(void) {
    for (int rank = LEADER + 1; rank < world.ranks; rank++)
        MPI_Send(&(Order){0}, sizeof(Order), MPI_BYTE, rank, TAG_ORDER, MPI_COMM_WORLD);
    free(world.servers);
}
