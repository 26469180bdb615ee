/* The renormalisation flow in zero field, of one model: level by level, or to its end, the phase.
 * Each replicate is an independent population, and one task. These two methods serve the searches
 * of the Lua library, and no sweep. Each of their other axes has one value. */
#include <float.h>
#include <math.h>

#include "lattice/percolation.h"
#include "methods/flow/population.h"
#include "methods/quenched/sampling.h"
#include "run/queue.h"

enum { MOST_MEMBERS = 1 << 20, FEWEST_MEMBERS = 1024, MOST_THINNING = 16, MOST_LEVELS = 1 << 16 };

static const Parameter AXIS_REPLICATE = {WHOLE("replicate", 0, 1LL << 53), .role = INNER_AXIS,
                                         .given_to = TO_SWEEP, .is_required = true};
static const Parameter AXIS_HEIGHT = {WHOLE("level", 0, MOST_LEVELS), .role = INNER_AXIS,
                                      .given_to = TO_SWEEP, .is_required = true};
static const Parameter SETTING_MEMBERS = {WHOLE("members", 1, MOST_MEMBERS), .given_to = TO_SWEEP,
                                          .is_required = true};
static const Parameter SETTING_HORIZON = {WHOLE("horizon", 2, MOST_LEVELS), .given_to = TO_SWEEP,
                                          .is_required = true};

/* The factor on the population from level to level. Where nearby flows part at a rate, the noise
 * of a later level counts that much less. */
static const Parameter SETTING_THINNING = {FRACTION("thinning"), .given_to = TO_SWEEP,
                                           .fallback = 1};

/* Close to where vacancies cut all paths, a small population's noise would cut them too. This asks
 * for enough members to prevent it. */
static const Parameter SETTING_GUARD = {WHOLE("guard", 0, 1), .given_to = TO_SWEEP};

#define FLOW_PARAMETERS                                                                            \
    &AXIS_REPLICATE, &AXIS_T, &AXIS_X, BOND_PARAMETERS, &AXIS_COUPLINGS, &SETTING_SEED,            \
        &SETTING_MEMBERS

/* Beyond this, J / T is as good as infinite; beyond the other, squares would overflow. */
static const double COLDEST = 1e100, LARGEST = 1e140;

static const double ROUNDING = 1e-11; /* of the margin of percolation */

/* For all threads' populations. */
static const double MOST_BYTES = 140e6;

typedef struct {
    const Request *request;
    Model model;
    double unit; /* of the results; it may be infinite */
    const Ensemble *ensemble;
    size_t size, fewest; /* members at first, and after thinning */
    FirnAxis replicates;
    int top;         /* the highest level */
    bool is_severed; /* by the vacancies, at high levels */
} Flows;

static void read_model(Flows *flows) {
    const Request *request = flows->request;
    const LatticeCell *cell = &request->cell;
    double T = number_for(request, &AXIS_T), sigma = number_for(request, &AXIS_SIGMA_J);
    Model *model = &flows->model;
    *model = (Model){.cell = cell,
                     .x = number_for(request, &AXIS_X),
                     .p_flip = number_for(request, &AXIS_P_FLIP),
                     .p_cut = number_for(request, &AXIS_P_CUT)};
    double strongest = MAX(sigma, DBL_MIN);
    for (int c = 0; c < cell->coupling_count; c++) {
        model->couplings[c] = coupling_for(request, c);
        strongest = MAX(strongest, fabs(model->couplings[c]));
    }
    model->is_cold = T <= strongest / COLDEST;
    double unit = model->is_cold ? strongest : T;
    flows->unit = T > 0 ? unit / T : unit;
    model->sigma = sigma / unit;
    for (int c = 0; c < cell->coupling_count; c++)
        model->couplings[c] /= unit;
}

enum { FOR_DISORDER, FOR_PICKS };

static Stream stream_for(const Flows *flows, size_t replicate, uint64_t purpose) {
    return (Stream){.seed = (uint64_t)integer_for(flows->request, &SETTING_SEED),
                    .replicate = (uint64_t)flows->replicates.values[replicate],
                    .purpose = purpose};
}

static void *make_workspace(Part *part) {
    const Flows *flows = part->data;
    return population_new(&part->scope, flows->ensemble);
}

/* The noise in the mean of B branches is sqrt(B / members) of their sum's spread. From
 * B^(-1 / (2 length - 2)) on, it would order a spin glass. This keeps it six times smaller. */
static double members_for_branches(const LatticeCell *cell) {
    return 36 * pow(cell_branches(cell), 1 + 1.0 / MAX(cell->copy_count - 1, 1));
}

/* Near percolation, noise escapes over a barrier that grows as the margin to the power 3/2. */
static void count_members(Flows *flows) {
    const Model *model = &flows->model;
    double margin = model->x > 0 ? percolation_margin(model->cell, model->x) : 1;
    bool is_guarded = integer_for(flows->request, &SETTING_GUARD) && margin > ROUNDING;
    double safe = fmax(members_for_branches(model->cell), is_guarded ? pow(margin, -1.5) : 0);
    size_t fewest = (size_t)fmin(fmax(safe, FEWEST_MEMBERS), MOST_MEMBERS);
    size_t asked = integer_for(flows->request, &SETTING_MEMBERS);
    flows->is_severed = margin < -ROUNDING;
    flows->size = model_is_random(model) ? round_up(MAX(asked, fewest), STRIP) : STRIP;
    flows->fewest = MIN(MAX(flows->size / MOST_THINNING, fewest), flows->size);
}

static Flows *plan_flows(const Request *request, Part *part, double levels) {
    Flows *flows = part->data = NEW(&part->scope, 1, Flows);
    *flows = (Flows){.request = request, .replicates = axis_for(request, &AXIS_REPLICATE)};
    read_model(flows);
    count_members(flows);
    flows->ensemble =
        ensemble_new(&part->scope, &flows->model, flows->size, stream_for(flows, 0, FOR_DISORDER));
    size_t affordable = (size_t)MOST_BYTES / (2 * sizeof(double) * (flows->size + STRIP));
    part->threads = (int)MIN((size_t)part->threads, MIN(flows->replicates.count, affordable));
    part->task_points = 1;
    part->task_cost = levels * (double)flows->size * ensemble_cost(flows->ensemble);
    part->make_workspace = make_workspace;
    return flows;
}

static void drive_with(Part *part, Absorb absorb) {
    Flows *flows = part->data;
    if (model_is_random(&flows->model))
        flows->request->results->accuracy = FIRN_SAMPLED;
    queue_points(part, flows->replicates.count, absorb, flows);
}

/* ---- Level by level ---- */

enum { MEAN, SPREAD, STRENGTH, ALIGNMENT, FLOW_OUTPUTS };

static void follow(const Part *part, void *population, const Task *task, double *result) {
    const Flows *flows = part->data;
    population_begin(population, stream_for(flows, task->first_point, FOR_PICKS));
    for (int level = 0; level <= flows->top && !part_is_interrupted(part); level++) {
        Summary summary = population_summary(population, flows->size);
        double *row = result + (size_t)level * FLOW_OUTPUTS;
        row[MEAN] = summary.mean != 0 ? summary.mean * flows->unit : 0;
        row[SPREAD] = summary.variance > 0 ? sqrt(summary.variance) * flows->unit : 0;
        row[STRENGTH] = summary.strength;
        row[ALIGNMENT] = summary.alignment;
        if (level < flows->top && summary.size < LARGEST)
            population_renormalise(population, flows->size);
    }
}

static void record_flow(void *context, const Task *task, const double *result) {
    const Flows *flows = context;
    FirnAxis levels = axis_for(flows->request, &AXIS_HEIGHT);
    for (int output = 0; output < FLOW_OUTPUTS; output++) {
        double *column = flows->request->results->values[output];
        for (size_t i = 0; column && i < levels.count; i++)
            column[task->first_point * levels.count + i] =
                result[(size_t)levels.values[i] * FLOW_OUTPUTS + output];
    }
}

static void drive_flow(Part *part) {
    drive_with(part, record_flow);
}

static void plan_flow(const Request *request, Part *part) {
    FirnAxis levels = axis_for(request, &AXIS_HEIGHT);
    int top = 0;
    for (size_t i = 0; i < levels.count; i++)
        top = MAX(top, (int)levels.values[i]);
    plan_flows(request, part, top + 1)->top = top;
    part->stride = (top + 1UL) * FLOW_OUTPUTS;
    part->work = follow;
    part->drive = drive_flow;
}

const Method method_flow = {
    .name = "flow",
    .parameters = {&AXIS_HEIGHT, FLOW_PARAMETERS},
    .outputs = (const Output[]){{"K", .label = "coupling K"},
                                {"K_spread", .label = "spread of K"},
                                {"strength", .label = "strength"},
                                {"alignment", .label = "alignment"},
                                {0}},
    .has_cell = true,
    .plan = plan_flow,
};

/* ---- To the end ---- */

typedef enum { PARAMAGNET, ORDERED, SPIN_GLASS, UNDECIDED } Phase;

/* Couplings grow without bound once they have grown so much, in one shape and beyond any scale. */
static const double UNBOUNDED = 100;

/* Near percolation they first shrink by about the distance from it, so this must be tiny. */
static const double VANISHED = 1e-9;

/* Over the second half of the way to the horizon. Noise stays below it, and sqrt(level) above. */
static const double SLOW_GROWTH = 1.25;

enum { MEMBERS_JUDGED = 2048, PLAIN_LEVELS = 64 };

/* How far the signs agree, from 0 to 1. */
static double order_of(Summary summary) {
    return summary.strength > 0 ? fabs(summary.alignment) / summary.strength : 1;
}

/* What growth would mean. A critical distribution between the two phases can grow too. */
static Phase shape_of(Summary summary) {
    return order_of(summary) > 0.9995 ? ORDERED : order_of(summary) < 0.25 ? SPIN_GLASS : UNDECIDED;
}

/* Without disorder the flow is a map of one number, which goes on to the next fixed point in its
 * way. Where two of those have just merged, it would creep for 1e8 levels. Secant steps reach the
 * fixed point or get past, and where the drift is convex they cannot jump over one. */
static Phase end_of_map(Population *population, double K, double scale) {
    double drift = population_map(population, K) - K, step = drift;
    double unbounded = UNBOUNDED * MAX(fabs(K), scale);
    for (int i = 0; i < MOST_LEVELS && fabs(drift) > 2 * DBL_EPSILON * fabs(K); i++) {
        K += step;
        double last = drift;
        drift = population_map(population, K) - K;
        if ((drift > 0) != (last > 0))
            break;
        if (fabs(K) > unbounded)
            return ORDERED;
        double secant = fabs(drift) < fabs(last) ? fabs(step * drift / (last - drift)) : INFINITY;
        step = copysign(fmax(fabs(drift), fmin(secant, fmin(2 * fabs(step), fabs(K) / 20))), drift);
    }
    return PARAMAGNET;
}

/* A cell's own bonds keep K from vanishing, so there a paramagnet is a flow that has stopped
 * rising: its mean size is no larger in one window of levels than in the last. Windows grow with
 * the level, to see ever slower creep, and are even, since a flow may alternate. */
typedef struct {
    int start, end;
    double sum, last_mean;
} Window;

static bool has_settled(Window *window, int level, double size) {
    window->sum += level > window->start ? size : 0;
    if (level < window->end)
        return false;
    double mean = window->sum / (window->end - window->start), last = window->last_mean;
    *window = (Window){level, level + level / 8 * 2, 0, mean};
    return mean <= last;
}

static Phase end_of_flow(const Part *part, Population *population) {
    const Flows *flows = part->data;
    double bonds = model_bond_size(&flows->model), scale = MAX(bonds, !flows->model.is_cold);
    double thinning = number_for(flows->request, &SETTING_THINNING), members = (double)flows->size;
    Summary now = population_summary(population, flows->size);
    double bare = now.size, least = bare, halfway = bare; /* `least` in the present shape */
    Phase shape = shape_of(now);
    Window window = {.start = 32, .end = 48, .last_mean = -1};
    for (int level = 1; level <= flows->top && !part_is_interrupted(part); level++) {
        if (level > PLAIN_LEVELS && !model_is_random(&flows->model))
            return end_of_map(population, now.mean, scale);
        population_renormalise(population, round_up((size_t)members, STRIP));
        members = fmax(members * thinning, (double)flows->fewest);
        now = population_summary(population, bonds > 0 ? flows->size : MEMBERS_JUDGED);
        least = shape_of(now) == shape ? MIN(least, now.size) : now.size;
        shape = shape_of(now);
        if (bonds > 0 ? has_settled(&window, level, now.size) : now.size <= VANISHED * MIN(bare, 1))
            return PARAMAGNET;
        if (now.size > UNBOUNDED * MAX(least, scale) && (shape == ORDERED || order_of(now) < 0.05))
            return shape;
        if (now.size > LARGEST)
            break;
        halfway = level <= flows->top / 2 ? now.size : halfway;
    }
    bool grows = now.size > SLOW_GROWTH * MAX(halfway, bonds);
    return !grows ? PARAMAGNET : order_of(now) > 0.5 ? ORDERED : SPIN_GLASS;
}

/* Just past the threshold of percolation, couplings grow for any number of levels before they are
 * cut, so no flow could tell. */
static void find_phase(const Part *part, void *population, const Task *task, double *result) {
    const Flows *flows = part->data;
    population_begin(population, stream_for(flows, task->first_point, FOR_PICKS));
    *result = flows->is_severed ? PARAMAGNET : end_of_flow(part, population);
}

static void record_phase(void *context, const Task *task, const double *result) {
    const Flows *flows = context;
    double *column = flows->request->results->values[0];
    if (column)
        column[task->first_point] = *result;
}

static void drive_phase(Part *part) {
    drive_with(part, record_phase);
}

static void plan_phase(const Request *request, Part *part) {
    int horizon = (int)integer_for(request, &SETTING_HORIZON);
    bool is_thinned = number_for(request, &SETTING_THINNING) < 1;
    plan_flows(request, part, is_thinned ? 10 : 50)->top = horizon;
    part->stride = 1;
    part->work = find_phase;
    part->drive = drive_phase;
}

const Method method_phase = {
    .name = "phase",
    .parameters = {FLOW_PARAMETERS, &SETTING_HORIZON, &SETTING_THINNING, &SETTING_GUARD},
    .outputs = (const Output[]){{"phase", .label = "phase"}, {0}},
    .has_cell = true,
    .plan = plan_phase,
};
