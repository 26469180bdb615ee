/* A population of effective couplings, which stands for their distribution at one level. */
#ifndef FIRN_POPULATION_H
#define FIRN_POPULATION_H

#include "circuit/reduction.h"
#include "kernel/kernel.h"
#include "methods/quenched/draws.h"

/* A cell at one point. Couplings are in units of T, or of the strongest when cold. */
typedef struct {
    const LatticeCell *cell;
    double couplings[FIRN_MAX_COUPLINGS], sigma;
    double x, p_flip, p_cut;
    bool is_cold;
} Model;

/* Whether any block can differ from another. */
bool model_is_random(const Model *model);

/* The most that a cell's own bonds add to a block, but for the tails of their distribution. */
double model_bond_size(const Model *model);

/* What the populations of one model share. */
typedef struct Ensemble Ensemble;
typedef struct Population Population;

/* `size` is a multiple of STRIP. */
const Ensemble *ensemble_new(Scope *scope, const Model *model, size_t size, Stream stream);

/* The cost of one level, for a member. */
double ensemble_cost(const Ensemble *ensemble);

Population *population_new(Scope *scope, const Ensemble *ensemble);

/* Starts from the bare bonds. */
void population_begin(Population *population, Stream stream);

/* Goes one level up, to a size that is no larger than the last. */
void population_renormalise(Population *population, size_t size);

/* That of the first `most` members. */
Summary population_summary(const Population *population, size_t most);

/* For a model that is not random: the coupling of a block whose copies have the given one. */
double population_map(Population *population, double coupling);

#endif
