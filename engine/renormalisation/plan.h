/* A sweep of hierarchical lattices. A case is a level, an x and a kind of bonds; a point is a place
 * in the product of T, h and the couplings. Reversing the field only reverses M, so kernels see its
 * magnitude. */
#ifndef FIRN_PLAN_H
#define FIRN_PLAN_H

#include "circuit/decimation.h"
#include "kernel/kernel.h"
#include "request/request.h"

/* AXIS_NO_X is the column of zeros where nothing is left to chance. */
extern const Parameter AXIS_H, AXIS_X, AXIS_NO_X, SETTING_PER, LIST_VACANT;
#define LATTICE_PARAMETERS(x) &AXIS_T, &AXIS_H, &(x), &AXIS_COUPLINGS, &AXIS_LEVEL, &SETTING_PER

/* Random bonds. */
extern const Parameter AXIS_P_FLIP, AXIS_P_CUT, AXIS_SIGMA_J;
#define BOND_PARAMETERS &AXIS_P_FLIP, &AXIS_P_CUT, &AXIS_SIGMA_J

/* For methods that go through a lattice's sites one by one. */
extern const Limit PATTERN_LIMIT;

/* What all parts share. */
typedef struct {
    const Request *request;
    const LatticeCell *cell;
    FirnAxis T, h, x, level, couplings[FIRN_MAX_COUPLINGS]; /* only a coupling may be empty */
    double strongest_bond;                                  /* of those given */
    FirnPer per;
    size_t points;
    const Kernel *kernel;
    Scope *scope;
    Interner terms;
    void *data; /* the method's */
} Sweep;

typedef struct Plan Plan;

/* One way to compute the points of a lattice. The functions are those of a Part. */
typedef struct {
    size_t most_x;      /* in one part */
    size_t most_points; /* in one call of `work`, whose conditions are then set */
    void (*prepare)(Plan *plan);
    void *(*make_workspace)(Plan *plan);
    void (*work)(const Plan *plan, Conditions *conditions, void *workspace, const Task *task,
                 double *result);
    void (*drive)(Plan *plan);
} Algorithm;

typedef struct {
    double p_flip, p_cut, sigma_J;
} RandomBonds;

/* One level, one kind of bonds, and a run of x. */
struct Plan {
    Part *part;
    Scope *scope;
    Sweep *sweep;
    const Algorithm *algorithm;
    const LatticeCell *cell;
    int level; /* for the infinite lattice, the highest whose size can be counted */
    bool is_infinite;
    size_t level_place, first_x, x_count; /* on the axes; the first counts the bonds' too */
    const double *x;
    RandomBonds bonds;
    FirnSize sizes[FIRN_MAX_LEVEL + 1]; /* of each level up to this one */
    int64_t vacancies;                  /* of a fixed pattern */
    void *data;                         /* the algorithm's */
};

/* The plan for a part's first case, which `plan_with` completes. */
Plan *plan_begin(const Request *request, Part *part);
void plan_with(Plan *plan, const Algorithm *algorithm);

/* The largest magnitude in a list, or 0. */
double strongest_of(const Argument *bonds);

bool has_infinite_level(const Request *request);

/* A method's `problem`, where it has the infinite lattice. */
const char *infinite_problem(const Request *request);

/* As in a Plan. */
int level_of_case(const Request *request, size_t which);

/* A method's `cost`, where that grows with the sites. */
double sites_of_case(const Request *request, size_t which);

/* The mean number of spins in the lattice at one of the part's x. */
double plan_spins(const Plan *plan, size_t x);

static inline bool plan_has_random_bonds(const Plan *plan) {
    return plan->bonds.p_flip > 0 || plan->bonds.p_cut > 0 || plan->bonds.sigma_J > 0;
}

static inline bool plan_is_interrupted(const Plan *plan) {
    return part_is_interrupted(plan->part);
}

/* A point's place on the axes; `couplings` counts through their product. */
typedef struct {
    size_t T, h, couplings;
} Place;

Place place_of(const Sweep *sweep, size_t point);

/* Moves on to the next point, without the divisions of `place_of`. */
static inline void place_advance(const Sweep *sweep, Place *place) {
    if (++place->T < sweep->T.count)
        return;
    place->T = 0;
    if (++place->h < sweep->h.count)
        return;
    place->h = 0;
    place->couplings++;
}

static inline bool is_in_zero_field(const Sweep *sweep, size_t point) {
    return sweep->h.values[place_of(sweep, point).h] == 0;
}

/* All the plan's circuits must be compiled by now. */
Conditions conditions_new(Plan *plan);

/* From the field, and from as many couplings as the terms have words for. */
void conditions_set_terms(Conditions *conditions, const Interner *terms, const Lanes *couplings,
                          int count);

/* Gives the lanes `count` points in a row, and the last of them to any lanes left over. */
void conditions_set(const Plan *plan, Conditions *conditions, size_t first_point, size_t count);

/* Whether each bond is as likely as its reverse, in no field. Reversing a spin with its bonds then
 * leaves every chance as it is. */
bool is_gauge_symmetric(const Plan *plan, const Conditions *conditions, int lane);

/* Writes the quantities in one lane of a lattice's total, per spin. */
void per_spin(const Conditions *conditions, const Entry *total, int lane, double spins,
              double quantities[QUANTITIES]);

#endif
