/* A method with no cell, and axes and outputs of its own, gets checks, threads, checkpoints and
 * progress from its declaration alone. */
#include <math.h>
#include <string.h>

#include "check.h"
#include "run/queue.h"
#include "sweep/sweep.h"

enum { TEMPERATURES = 3000, FIELDS = 3, ROWS = TEMPERATURES * FIELDS };

static const Parameter AXIS_B = {POSITIVE("B"), .role = OUTER_AXIS, .given_to = TO_SWEEP,
                                 .is_required = true};
static const Parameter SETTING_G = {FINITE("g"), .given_to = TO_CONSTRUCTOR, .fallback = 2};

static _Atomic int rows_computed;

static void work(const Part *part, void *workspace, const Task *task, double *result) {
    const Request *request = part->data;
    double B = axis_for(request, &AXIS_B).values[part->cases.first];
    (void)workspace;
    *result = tanh(number_for(request, &SETTING_G) * B /
                   axis_for(request, &AXIS_T).values[task->first_point]);
    rows_computed++;
}

static void absorb(void *context, const Task *task, const double *result) {
    const Part *part = context;
    const Request *request = part->data;
    request->results->values[0][part->cases.first * TEMPERATURES + task->first_point] = *result;
}

static void drive(Part *part) {
    queue_points(part, TEMPERATURES, absorb, part);
}

static void plan(const Request *request, Part *part) {
    part->data = (void *)request;
    part->cases.count = part->task_points = part->stride = 1;
    part->task_cost = 1e4;
    part->work = work;
    part->drive = drive;
}

static const Method PARAMAGNET = {.name = "paramagnet",
                                  .parameters = {&AXIS_T, &AXIS_B, &SETTING_G},
                                  .outputs = (const Output[]){{"m", .label = "moment"}, {0}},
                                  .plan = plan};

typedef struct {
    double numbers[ROWS];
    size_t kept, read;
} Journal;

static bool replay(void *context, double *numbers, size_t *count) {
    Journal *journal = context;
    *count = *count < journal->kept - journal->read ? *count : journal->kept - journal->read;
    memcpy(numbers, journal->numbers + journal->read, *count * sizeof *numbers);
    journal->read += *count;
    return true;
}

static bool keep(void *context, const double *numbers, size_t count) {
    Journal *journal = context;
    memcpy(journal->numbers + journal->kept, numbers, count * sizeof *numbers);
    journal->read = journal->kept += count;
    return true;
}

static bool stops_half_way(void *context, double fraction) {
    (void)context;
    return fraction < 0.5;
}

int main(void) {
    static double T[TEMPERATURES], B[FIELDS] = {1, 2, 0}, m[ROWS];
    static Journal journal;
    for (int i = 0; i < TEMPERATURES; i++)
        T[i] = i + 1;
    Request request = request_new(&PARAMAGNET, (LatticeCell){0});
    request.arguments[0] = (Argument){&AXIS_T, TEMPERATURES, T};
    CHECK(!strcmp(sweep_problem(&request), "B needs a value"));
    request.arguments[1] = (Argument){&AXIS_B, FIELDS, B};
    CHECK(!strcmp(sweep_problem(&request), "B must be finite and above 0"));
    B[2] = 3;
    CHECK(!sweep_problem(&request));

    const Checkpoint checkpoint = {replay, keep, &journal};
    request.results = &(Results){.values = {m}};
    firn_set_threads(3);
    CHECK(sweep_run(&request, &(FirnWatch){.progress = stops_half_way}, NULL, &checkpoint) ==
          FIRN_STOPPED);
    CHECK(rows_computed >= ROWS / 2 && rows_computed < ROWS);

    memset(m, 0, sizeof m);
    journal.read = 0;
    firn_set_threads(2);
    CHECK(sweep_run(&request, NULL, NULL, &checkpoint) == FIRN_OK);
    CHECK(rows_computed == ROWS);
    int wrong = 0;
    for (int row = 0; row < ROWS; row++)
        wrong += m[row] != tanh(2 * B[row / TEMPERATURES] / T[row % TEMPERATURES]);
    CHECK(wrong == 0);
    return failures != 0;
}
