#include "renormalisation/plan.h"

#include <float.h>
#include <math.h>

#include "support/arithmetic.h"

/* Stands for T = 0: it gives every gap an infinite weight, yet no product with it overflows. */
static const double LARGEST_BETA = 1e200;

/* Energies this far from 1 are rescaled. */
static const double WIDEST_SCALE = 1e30;

/* How much rounding a sum of energies may gather, relative to the largest that it can be. */
static const double ROUNDING = 64 * DBL_EPSILON;

const Parameter AXIS_H = {FINITE("h"), .role = INNER_AXIS, .given_to = TO_SWEEP,
                          .label = "field h"};
const Parameter AXIS_X = {FRACTION("x"), .role = OUTER_AXIS, .given_to = TO_CONSTRUCTOR | TO_SWEEP,
                          .is_required = true, .label = "dilution x"};
const Parameter AXIS_NO_X = {.name = "x",
                             .invalid = "only averages over the vacancies take x",
                             .role = OUTER_AXIS,
                             .label = "dilution x"};
const Parameter SETTING_PER = {CHOICE("per", "spin", "site", "lattice"), .given_to = TO_SWEEP};
const Parameter LIST_VACANT = {NAMED("vacant", IS_SITE, "a list of the lattice's sites"),
                               .role = LIST, .given_to = TO_CONSTRUCTOR, .is_required = true};

#define OF_BONDS .role = OUTER_AXIS, .given_to = TO_CONSTRUCTOR | TO_SWEEP, .zeroes = "x"
const Parameter AXIS_P_FLIP = {FRACTION("p_flip"), OF_BONDS};
const Parameter AXIS_P_CUT = {FRACTION("p_cut"), OF_BONDS};
const Parameter AXIS_SIGMA_J = {NONNEGATIVE("sigma_J"), OF_BONDS};

const Limit PATTERN_LIMIT = {
    {FIRN_MAX_PATTERN_SITES, FIRN_MAX_PATTERN_BONDS},
    "the lattice is past FIRN_MAX_PATTERN_SITES or FIRN_MAX_PATTERN_BONDS"};

Place place_of(const Sweep *sweep, size_t point) {
    size_t rest = point / sweep->T.count;
    return (Place){point % sweep->T.count, rest % sweep->h.count, rest / sweep->h.count};
}

Conditions conditions_new(Plan *plan) {
    const Interner *terms = &plan->sweep->terms;
    return (Conditions){.couplings = NEW(plan->scope, plan->cell->coupling_count, Lanes),
                        .ties = NEW(plan->scope, plan->level + 1, Lanes),
                        .term_energies = NEW(plan->scope, terms->count, Lanes),
                        .term_moments = NEW(plan->scope, terms->count, double)};
}

/* The lanes' points, in their units of energy. */
typedef struct {
    Lanes strongest;  /* coupling */
    Lanes widest_tie; /* whatever the size of the lattice */
} Energies;

static void read_couplings(const Sweep *sweep, size_t index, double *couplings) {
    for (int c = 0; c < sweep->cell->coupling_count; c++) {
        FirnAxis axis = sweep->couplings[c];
        if (axis.count > 1) {
            couplings[c] = axis.values[index % axis.count];
            index /= axis.count;
        } else if (axis.count == 1) {
            couplings[c] = axis.values[0];
        }
    }
    for (int c = 0; c < sweep->cell->coupling_count; c++)
        if (sweep->couplings[c].count == 0)
            couplings[c] = couplings[sweep->cell->base_coupling];
}

static void set_lane(const Plan *plan, Place place, int lane, Conditions *conditions,
                     Energies *energies) {
    const Sweep *sweep = plan->sweep;
    double T = sweep->T.values[place.T], field = fabs(sweep->h.values[place.h]);
    double couplings[FIRN_MAX_COUPLINGS], strongest = plan->bonds.sigma_J;
    read_couplings(sweep, place.couplings, couplings);
    for (int c = 0; c < sweep->cell->coupling_count; c++)
        strongest = MAX(strongest, fabs(couplings[c]));
    double scale = MAX(strongest, field), unit = 1, per_unit = 1;
    if (scale > WIDEST_SCALE || (scale < 1 / WIDEST_SCALE && scale >= DBL_MIN)) {
        unit = ldexp(1, ilogb(scale) - 1);
        per_unit = 1 / unit;
    }
    for (int c = 0; c < sweep->cell->coupling_count; c++)
        conditions->couplings[c].lane[lane] = couplings[c] * per_unit;
    conditions->field.lane[lane] = field * per_unit;
    energies->strongest.lane[lane] = strongest * per_unit;
    /* Near T = 0 rounding must not pass for a gap. When warm, no gap that matters may be lost. */
    energies->widest_tie.lane[lane] = (T < 1e-4 * scale ? 1e-3 * scale : 1e-11 * T) * per_unit;
    conditions->unit.lane[lane] = unit;
    conditions->per_unit.lane[lane] = per_unit;
    conditions->beta.lane[lane] = T * LARGEST_BETA > unit ? unit / T : LARGEST_BETA;
}

void conditions_set_terms(Conditions *conditions, const Interner *terms, const Lanes *couplings,
                          int count) {
    for (int term = 0; term < terms->count; term++) {
        const int32_t *words = interned(terms, term);
        Lanes energy;
        for (int i = 0; i < LANES; i++)
            energy.lane[i] = -words[TERM_MOMENT] * conditions->field.lane[i];
        for (int c = 0; c < count; c++)
            for (int i = 0; i < LANES; i++)
                energy.lane[i] += words[TERM_COUPLINGS + c] * couplings[c].lane[i];
        conditions->term_energies[term] = energy;
        conditions->term_moments[term] = words[TERM_MOMENT];
    }
}

void conditions_set(const Plan *plan, Conditions *conditions, size_t first_point, size_t count) {
    const Sweep *sweep = plan->sweep;
    Energies energies;
    Place place = place_of(sweep, first_point);
    for (int lane = 0; lane < LANES; lane++) {
        set_lane(plan, place, lane, conditions, &energies);
        if ((size_t)lane + 1 < count)
            place_advance(sweep, &place);
    }
    conditions_set_terms(conditions, &sweep->terms, conditions->couplings,
                         plan->cell->coupling_count);
    for (int level = 0; level <= plan->level; level++) {
        double bonds = ROUNDING * (double)plan->sizes[level].bonds;
        double sites = ROUNDING * (double)plan->sizes[level].sites;
        Lanes ties;
        for (int i = 0; i < LANES; i++) {
            double rounding =
                bonds * energies.strongest.lane[i] + sites * conditions->field.lane[i];
            ties.lane[i] = MIN(rounding, energies.widest_tie.lane[i]);
        }
        conditions->ties[level] = ties;
    }
}

bool is_gauge_symmetric(const Plan *plan, const Conditions *conditions, int lane) {
    bool has_coupling = false;
    for (int c = 0; c < plan->cell->coupling_count; c++)
        has_coupling |= conditions->couplings[c].lane[lane] != 0;
    return conditions->field.lane[lane] == 0 && (plan->bonds.p_flip == 0.5 || !has_coupling);
}

void per_spin(const Conditions *conditions, const Entry *total, int lane, double spins,
              double quantities[QUANTITIES]) {
    for (int q = 0; q < QUANTITIES; q++)
        quantities[q] = total->of[q].lane[lane] / spins;
    quantities[ENERGY] *= conditions->unit.lane[lane];
}

typedef struct {
    Conditions conditions;
    void *own;
} Workspace;

static void *make_workspace(Part *part) {
    Plan *plan = part->data;
    Workspace *workspace = NEW(plan->scope, 1, Workspace);
    *workspace = (Workspace){conditions_new(plan), plan->algorithm->make_workspace(plan)};
    return workspace;
}

static void work(const Part *part, void *context, const Task *task, double *result) {
    const Plan *plan = part->data;
    Workspace *workspace = context;
    size_t numbers_per_point = part->stride / part->task_points;
    Task piece = *task;
    for (size_t done = 0; done < task->points; done += piece.points) {
        piece.first_point = task->first_point + done;
        piece.points = MIN(plan->algorithm->most_points, task->points - done);
        conditions_set(plan, &workspace->conditions, piece.first_point, piece.points);
        plan->algorithm->work(plan, &workspace->conditions, workspace->own, &piece,
                              result + done * numbers_per_point);
    }
}

static void drive(Part *part) {
    Plan *plan = part->data;
    plan->algorithm->drive(plan);
}

double strongest_of(const Argument *bonds) {
    double strongest = 0;
    for (size_t i = 0; i < bonds->count; i++)
        strongest = MAX(strongest, fabs(((const double *)bonds->values)[i]));
    return strongest;
}

static Sweep *sweep_new(const Request *request, Scope *scope) {
    Sweep *sweep = NEW(scope, 1, Sweep);
    *sweep = (Sweep){.request = request,
                     .cell = &request->cell,
                     .T = axis_for(request, &AXIS_T),
                     .h = axis_for(request, &AXIS_H),
                     .x = axis_for(request, &AXIS_X),
                     .level = axis_for(request, &AXIS_LEVEL),
                     .per = (FirnPer)integer_for(request, &SETTING_PER),
                     .points = (size_t)request_span(request, INNER_AXIS),
                     .kernel = kernel_in_use(),
                     .scope = scope,
                     .terms = {.scope = scope}};
    const Argument *couplings = argument_for(request, &AXIS_COUPLINGS);
    for (int c = 0; c < request->cell.coupling_count; c++)
        sweep->couplings[c] = (FirnAxis){couplings[c].count, couplings[c].values};
    /* Given bonds leave the couplings one job: to set the scale of energies. */
    const Argument *bonds = argument_for(request, &LIST_BONDS);
    sweep->strongest_bond = strongest_of(bonds);
    for (int c = 0; bonds->count && c < request->cell.coupling_count; c++)
        sweep->couplings[c] = (FirnAxis){1, &sweep->strongest_bond};
    return sweep;
}

/* Takes one axis' value out of a place in the product of several. */
static double next_value(const Request *request, const Parameter *parameter, size_t *place) {
    FirnAxis axis = axis_for(request, parameter);
    double value = axis.values[*place % axis.count];
    *place /= axis.count;
    return value;
}

bool has_infinite_level(const Request *request) {
    FirnAxis levels = axis_for(request, &AXIS_LEVEL);
    for (size_t i = 0; i < levels.count; i++)
        if (isinf(levels.values[i]))
            return true;
    return false;
}

const char *infinite_problem(const Request *request) {
    if (!has_infinite_level(request))
        return NULL;
    if (integer_for(request, &SETTING_PER) == FIRN_PER_LATTICE)
        return "per = 'lattice' has no finite value on the infinite lattice: use 'spin' or 'site'";
    for (int i = FIRN_OBSERVABLES; i < MOST_OUTPUTS; i++)
        if (request->wanted[i])
            return "q, G and G2 need a finite level";
    return NULL;
}

static double given_level(const Request *request, size_t which) {
    size_t place = which / axis_for(request, &AXIS_X).count;
    return next_value(request, &AXIS_LEVEL, &place);
}

static bool can_be_counted(const LatticeCell *cell, int level) {
    FirnSize size = lattice_size(cell, level);
    return level <= FIRN_MAX_LEVEL && size.sites <= FIRN_MAX_SIZE && size.bonds <= FIRN_MAX_SIZE;
}

int level_of_case(const Request *request, size_t which) {
    if (isfinite(given_level(request, which)))
        return (int)given_level(request, which);
    int level = 0;
    while (can_be_counted(&request->cell, level + 1))
        level++;
    return level;
}

double sites_of_case(const Request *request, size_t which) {
    return (double)lattice_size(&request->cell, level_of_case(request, which)).sites;
}

Plan *plan_begin(const Request *request, Part *part) {
    Run *run = part->run;
    Sweep *sweep = run->shared = run->shared ? run->shared : sweep_new(request, &run->scope);
    Plan *plan = part->data = NEW(&part->scope, 1, Plan);
    *plan = (Plan){.part = part,
                   .scope = &part->scope,
                   .sweep = sweep,
                   .cell = sweep->cell,
                   .level = level_of_case(request, part->cases.first),
                   .is_infinite = isinf(given_level(request, part->cases.first)),
                   .level_place = part->cases.first / sweep->x.count,
                   .first_x = part->cases.first % sweep->x.count};
    plan->x = sweep->x.values + plan->first_x;
    size_t place = plan->level_place / sweep->level.count;
    plan->bonds.p_flip = next_value(request, &AXIS_P_FLIP, &place);
    plan->bonds.p_cut = next_value(request, &AXIS_P_CUT, &place);
    plan->bonds.sigma_J = next_value(request, &AXIS_SIGMA_J, &place);
    for (int level = 0; level <= plan->level; level++)
        plan->sizes[level] = lattice_size(plan->cell, level);
    return plan;
}

void plan_with(Plan *plan, const Algorithm *algorithm) {
    Part *part = plan->part;
    plan->algorithm = algorithm;
    part->cases.count = plan->x_count =
        MIN(algorithm->most_x, plan->sweep->x.count - plan->first_x);
    part->make_workspace = make_workspace;
    part->work = work;
    part->drive = drive;
    algorithm->prepare(plan);
}

double plan_spins(const Plan *plan, size_t x) {
    return (double)(plan->sizes[plan->level].sites - plan->vacancies) * (1 - plan->x[x]);
}
