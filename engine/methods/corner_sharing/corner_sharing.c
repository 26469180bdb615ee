/* The diluted Ising antiferromagnets on the pyrochlore and kagome lattices, in zero field. With zk
 * the partition function of a lone simplex that holds k spins,
 *
 *     Z = Π_simplices zk · 2^(−spins) · (1 + Σ_rings Π c).
 *
 * The first two factors are Pauling's estimate at any T; expansion.h gives the logarithm of the
 * last. Every ring is even, so its product is positive, and that logarithm is smooth down to T = 0.
 *
 * All is a function of u = exp(−2J/T), and carries its derivatives in ln u. A point's terms are
 * summed by their numbers of spins and vacancies, so that each further x costs little. */
#include <math.h>
#include <string.h>

#include "methods/corner_sharing/expansion.h"
#include "request/request.h"
#include "run/queue.h"
#include "support/arithmetic.h"

enum { MOST_X = 256 };
enum { FREE_ENERGY, ENERGY, ENTROPY, HEAT, OUTPUTS };

/* Of 2J/T. Here u is 0, so it serves for T = 0 too. */
static const double WIDEST_GAP = 1e3;

static const Parameter AXIS_NO_H = {.name = "h",
                                    .invalid = "the expansion holds in zero field only",
                                    .role = INNER_AXIS,
                                    .label = "field h"};
static const Parameter AXIS_VACANCY = {FRACTION("x"), .role = OUTER_AXIS, .given_to = TO_SWEEP,
                                       .label = "dilution x"};
static const Parameter AXIS_J = {POSITIVE("J"), .role = INNER_AXIS, .given_to = TO_SWEEP,
                                 .fallback = 1};
static const Parameter SETTING_DIVISOR = {CHOICE("per", "spin", "site"), .given_to = TO_SWEEP};

/* A value, and its first two derivatives in ln u. */
typedef struct {
    double value, slope, bend;
} Jet;

/* The energy is in units of J. */
typedef struct {
    double energy, entropy, heat;
} Thermal;

typedef struct {
    const Request *request;
    int corners;
    FirnAxis T, x, J;
    const Expansion *expansion;
    const double *chances; /* [x of the part][occupancy], over the spins in a cell */
} Magnet;

typedef struct {
    Jet *products;
    Thermal (*sums)[SHARES]; /* by occupancy */
} Workspace;

static Jet times(Jet a, Jet b) {
    return (Jet){a.value * b.value, a.slope * b.value + a.value * b.slope,
                 a.bend * b.value + 2 * a.slope * b.slope + a.value * b.bend};
}

static void add_multiple(Thermal *sum, double factor, Thermal part) {
    sum->energy += factor * part.energy;
    sum->entropy += factor * part.entropy;
    sum->heat += factor * part.heat;
}

/* What a factor 1 + `excess` in Z adds. */
static Thermal thermal_of(Jet excess, double gap) {
    double share = 1 / (1 + excess.value), mean = excess.slope * share;
    return (Thermal){2 * mean, log1p(excess.value) + gap * mean,
                     gap * gap * (excess.bend * share - mean * mean)};
}

static double binomial(int count, int chosen) {
    return chosen == 0 ? 1 : binomial(count - 1, chosen - 1) * count / chosen;
}

/* A lone simplex, less half the entropy of its spins when free, which it shares. With the total
 * spin m, its energy is J (m² − spins) / 2. Also gives the correlation of two of its spins. */
static Thermal lone_simplex(int spins, double gap, Jet *correlation) {
    Jet z = {0}, pairs = {0};
    for (int up = 0; up <= spins; up++) {
        int m = 2 * up - spins, power = m * m / 4, bonds = (m * m - spins) / 2;
        double states = binomial(spins, up), weight = states * exp(-gap * power);
        z = (Jet){z.value + weight, z.slope + power * weight, z.bend + power * power * weight};
        /* The bonds sum to 0 over all states, so expm1 keeps the digits of a high T. */
        pairs = (Jet){pairs.value + bonds * states * expm1(-gap * power),
                      pairs.slope + bonds * power * weight,
                      pairs.bend + bonds * power * power * weight};
    }
    double energy = pairs.value / z.value, slope = (pairs.slope - energy * z.slope) / z.value;
    double bend = (pairs.bend - 2 * slope * z.slope - energy * z.bend) / z.value;
    double count = MAX(binomial(spins, MIN(spins, 2)), 1);
    *correlation = (Jet){energy / count, slope / count, bend / count};
    return (Thermal){energy, log(z.value) + gap * z.slope / z.value - spins * log(2) / 2,
                     gap * gap * slope / 2};
}

static void sum_by_occupancy(const Magnet *magnet, double gap, const Workspace *workspace) {
    const Expansion *expansion = magnet->expansion;
    memset(workspace->sums, 0, expansion->occupancy_count * sizeof *workspace->sums);
    Jet powers[MOST_CORNERS + 1][MOST_SIMPLICES + 1];
    for (int spins = 1; spins <= MOST_CORNERS; spins++) {
        Jet correlation;
        Thermal lone = lone_simplex(spins, gap, &correlation);
        if (spins <= magnet->corners)
            add_multiple(&workspace->sums[spins - 1][ALL_ORDERS],
                         2 * binomial(magnet->corners, spins), lone);
        powers[spins][0] = (Jet){.value = 1};
        for (int power = 1; power <= MOST_SIMPLICES; power++)
            powers[spins][power] = times(powers[spins][power - 1], correlation);
    }
    for (int id = 0; id < expansion->product_count; id++) {
        Product of = expansion->products[id];
        workspace->products[id] =
            times(times(powers[2][of.c2], powers[3][of.c3]), powers[4][of.c4]);
    }
    for (int id = 0; id < expansion->term_count; id++) {
        const Term *term = &expansion->terms[id];
        Jet rings = {0};
        for (int ring = 0; ring < term->rings; ring++) {
            Jet one = workspace->products[term->products[ring]];
            rings = (Jet){rings.value + one.value, rings.slope + one.slope, rings.bend + one.bend};
        }
        Thermal thermal = thermal_of(rings, gap);
        for (int share = 0; share < SHARES; share++)
            add_multiple(&workspace->sums[term->occupancy][share], term->counts[share], thermal);
    }
}

static void *make_workspace(Part *part) {
    const Expansion *expansion = ((const Magnet *)part->data)->expansion;
    Workspace *workspace = NEW(&part->scope, 1, Workspace);
    workspace->products = NEW(&part->scope, expansion->product_count, Jet);
    workspace->sums =
        scope_allocate(&part->scope, expansion->occupancy_count, sizeof *workspace->sums);
    return workspace;
}

/* One T and J. The result is [x][share][output], per spin. */
static void work(const Part *part, void *context, const Task *task, double *result) {
    const Magnet *magnet = part->data;
    const Workspace *workspace = context;
    double T = magnet->T.values[task->first_point % magnet->T.count];
    double J = magnet->J.values[task->first_point / magnet->T.count];
    sum_by_occupancy(magnet, T > 0 ? MIN(2 * (J / T), WIDEST_GAP) : WIDEST_GAP, workspace);
    int occupancies = magnet->expansion->occupancy_count;
    for (size_t x = 0; x < part->cases.count; x++)
        for (int share = 0; share < SHARES; share++, result += OUTPUTS) {
            Thermal total = {0};
            for (int i = 0; i < occupancies; i++)
                add_multiple(&total, magnet->chances[x * occupancies + i],
                             workspace->sums[i][share]);
            result[ENERGY] = J * total.energy;
            result[ENTROPY] = total.entropy;
            result[HEAT] = total.heat;
            result[FREE_ENERGY] = result[ENERGY] - T * total.entropy;
        }
}

static void record(void *context, const Task *task, const double *result) {
    const Part *part = context;
    const Magnet *magnet = part->data;
    const Results *results = magnet->request->results;
    size_t T = task->first_point % magnet->T.count, J = task->first_point / magnet->T.count;
    bool is_per_site = integer_for(magnet->request, &SETTING_DIVISOR) == FIRN_PER_SITE;
    for (size_t x = part->cases.first; x < part->cases.first + part->cases.count; x++) {
        size_t row = (J * magnet->x.count + x) * magnet->T.count + T;
        double scale = is_per_site ? 1 - magnet->x.values[x] : 1;
        double either_side[2 * OUTPUTS]; /* whose jackknife is the last order's change */
        for (int i = 0; i < OUTPUTS; i++) {
            double value = scale * result[i] + 0.0, change = scale * result[OUTPUTS + i];
            if (results->values[i])
                results->values[i][row] = value;
            if (results->errors[i])
                results->errors[i][row] = fabs(change);
            either_side[i] = value - change;
            either_side[OUTPUTS + i] = value + change;
        }
        if (magnet->request->with_jackknife &&
            !results->jackknife(results->context, row, 2, either_side))
            abandon(&part->run->escape, FIRN_STOPPED);
        result += (size_t)SHARES * OUTPUTS;
    }
}

static void drive(Part *part) {
    const Request *request = ((const Magnet *)part->data)->request;
    size_t points = (size_t)request_span(request, INNER_AXIS);
    Queue queue = {.part = part,
                   .absorb = record,
                   .context = part,
                   .in_any_order = !request->with_jackknife,
                   .cost_left = part->task_cost * (double)points};
    request->results->accuracy = FIRN_APPROXIMATION;
    for (size_t point = 0; point < points; point++)
        queue_add(&queue, (Task){.first_point = point, .points = 1}, part->task_cost);
    queue_flush(&queue);
}

static void plan(const Request *request, Part *part, int corners) {
    const Expansion *expansion = expansion_of(&part->scope, corners);
    size_t count = part->cases.count = MIN(part->cases.count, MOST_X);
    double *chances = NEW(&part->scope, count * expansion->occupancy_count, double);
    Magnet *magnet = part->data = NEW(&part->scope, 1, Magnet);
    *magnet = (Magnet){.request = request,
                       .corners = corners,
                       .T = axis_for(request, &AXIS_T),
                       .x = axis_for(request, &AXIS_VACANCY),
                       .J = axis_for(request, &AXIS_J),
                       .expansion = expansion,
                       .chances = chances};
    for (size_t i = 0; i < count; i++)
        for (int id = 0; id < expansion->occupancy_count; id++) {
            Occupancy of = expansion->occupancies[id];
            double x = magnet->x.values[part->cases.first + i];
            /* Every term has a spin to divide by, so x = 1 is no special case. */
            *chances++ = pow(1 - x, of.spins - 1) * pow(x, of.vacancies) / corners;
        }
    part->task_points = 1;
    part->stride = count * SHARES * OUTPUTS;
    part->task_cost = expansion->term_count + 0.2 * (double)count * expansion->occupancy_count;
    part->make_workspace = make_workspace;
    part->work = work;
    part->drive = drive;
}

static void plan_pyrochlore(const Request *request, Part *part) {
    plan(request, part, 4);
}

static void plan_kagome(const Request *request, Part *part) {
    plan(request, part, 3);
}

static const Output THERMAL_OUTPUTS[] = {
    [FREE_ENERGY] = {"F", .label = "free energy F"},
    [ENERGY] = {"E", .label = "energy E"},
    [ENTROPY] = {"S", .label = "entropy S"},
    [HEAT] = {"Cv", .label = "heat capacity Cv"},
    {0},
};

#define CORNER_SHARING                                                                             \
    .option = "lattice", .outputs = THERMAL_OUTPUTS, .has_errors = true,                           \
    .parameters = {&AXIS_T, &AXIS_NO_H, &AXIS_VACANCY, &AXIS_J, &SETTING_DIVISOR}

const Method method_pyrochlore = {.name = "pyrochlore", CORNER_SHARING, .plan = plan_pyrochlore};
const Method method_kagome = {.name = "kagome", CORNER_SHARING, .plan = plan_kagome};
