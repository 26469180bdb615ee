/* One replicate of the quenched average: a lattice with a population of blocks in each place.
 *
 * A block of a population is a decimated cell, whose copies come from the populations one level
 * down. Those are independent, so each top block is a true random lattice, however small the
 * populations. Where they grow with the level, low blocks serve many high ones.
 *
 * Enriched lattices join the natural ones by multiple importance sampling: each lattice, of either
 * kind, weighs its true chance over its chance under the mixture of both (the balance heuristic).
 * So no weight is above that of plain sampling. */
#ifndef FIRN_POPULATIONS_H
#define FIRN_POPULATIONS_H

#include "methods/quenched/readings.h"
#include "methods/quenched/sampler.h"

/* One thread's room. */
typedef struct Populations Populations;
Populations *populations_new(Plan *plan, const Sampler *sampler);

/* Computes the leaves at a point, which all lanes of the conditions hold. */
void populations_begin(Populations *all, const Conditions *conditions);

/* The mean of a replicate's weight is its count of cells. */
Sums replicate_sums(Populations *all, Design design, uint64_t replicate);

#endif
