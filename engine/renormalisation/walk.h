/* Goes through one lattice cell by cell, and tells its sites and bonds apart.
 *
 * Upward, a cell is decimated as everywhere. Downward, its circuit runs in reverse: the chance that
 * a sum occurs passes to its operands, and a mix shares its chance between its two sums. That gives
 * the chances of each copy's terminal states, and the mean of each of the cell's spins and bonds.
 *
 * Which terminals are vacant is known on the way down, so a block has four slots. A vacant terminal
 * changes nothing, and is read as up. */
#ifndef FIRN_WALK_H
#define FIRN_WALK_H

#include "lattice/pairs.h"
#include "lattice/sample.h"
#include "renormalisation/catalogue.h"
#include "renormalisation/plan.h"

/* The slots are up-up, up-down, down-up and down-down. The ends are a pattern of the terminals. */
enum { SPIN_SLOTS = 4, ENDS = 1 << TERMINALS };

/* The values of 1, s_1, s_2 and s_1 s_2 in each slot. */
enum { ONE, FIRST_SPIN, SECOND_SPIN, BOTH_SPINS };
extern const double SPIN_PRODUCTS[SPIN_SLOTS][SPIN_SLOTS];

typedef struct {
    Circuit circuit;
    Interner terms; /* the moment, the product of each pair, then each inner spin */
} Resolved;

/* One step of the construction. Tier 0 is the bond, and the last sums over the terminals. Where a
 * cell has several branches, a level has two tiers: the branch, and a bundle of them. */
typedef struct {
    const LatticeCell *cell;
    const Pairs *pairs;
    Resolved **circuits; /* [pattern][ends] */
    bool is_bundle;
    int level, blocks;
    int64_t own_sites, lower_sites, bonds; /* of a node: the sites of its level, and those below */
    int64_t nodes;                         /* in the lattice */
} Tier;

enum { MOST_TIERS = 2 * FIRN_MAX_LEVEL + 2 };

/* What all threads share. */
typedef struct {
    const Plan *plan;
    const Catalogue *catalogue;
    const double *bonds; /* the given ones, or NULL */
    int top, most_registers, most_terms;
    Tier tiers[MOST_TIERS];
} Walk;

/* A block at its place in the lattice. */
typedef struct {
    int tier, block, ends;
    int variant;          /* in a random lattice, which of several draws for this place */
    const int32_t *words; /* as in the catalogue */
    int64_t place;        /* among its tier's nodes */
    int64_t first_site, first_lower_site, first_bond;
} Node;

/* What a block's chances depend on, less what its slots have in common. */
typedef struct {
    Lanes energy[SPIN_SLOTS], entropy[SPIN_SLOTS];
} Weights;

/* One thread's room for a cell of one tier. */
typedef struct {
    Conditions conditions;
    Lanes means[TERM_COUPLINGS + FIRN_MAX_COUPLINGS]; /* of the words of the terms */
    const Walk *walk;
    const Sample *sample; /* that the bonds are drawn from, or NULL */
    const Resolved *resolved;
    Entry *registers; /* the first are the slots of each copy in turn */
    Chances *chances; /* of each mix */
    Lanes *flows;     /* the chance that each register occurs */
    Lanes *term_flows;
} Frame;

Walk *walk_new(Plan *plan, const Catalogue *catalogue);

/* The cost of decimating each distinct block once. */
double walk_cost(const Walk *walk);

/* A frame for each tier. */
Frame *frames_new(const Walk *walk);
void frames_begin(Frame *frames, const Conditions *conditions);

/* The whole lattice. Its words are the terminals' pattern, and the block between them. */
Node walk_root(const Walk *walk, const int32_t words[BLOCK_COPIES + 1]);
Node node_copy(const Walk *walk, const Node *node, int copy);

/* The same, but for its block and words. Of the node's words it reads only the pattern. */
Node node_place(const Walk *walk, const Node *node, int copy);

/* Whether a site of the lattice lies between the node's terminals. */
bool node_holds(const Walk *walk, const Node *node, int64_t site);

/* Unless bonds are given, a tier's nodes of one kind are equal. */
static inline int64_t node_kind(const Node *node) {
    return (int64_t)node->block * ENDS + node->ends;
}

/* The number of one of the bonds of a node's cell. */
static inline int64_t node_bond(const Tier *tier, const Node *node, int bond) {
    return node->first_bond + tier->bonds - tier->cell->bond_count + bond;
}

/* A node of tier 0. */
void bond_weights(const Frame *frame, const Node *node, Weights *weights);

/* Runs a node's circuit, once its copies are in the frame's first registers. */
void frame_run(Frame *frame, const Node *node);
void frame_emit(const Frame *frame, Entry entries[SPIN_SLOTS]);

void frame_load(Frame *frame, int copy, const Weights *weights);
void frame_weights(const Frame *frame, Weights *weights);

/* After `frame_run`: finds the mixes' chances. */
void frame_weigh(Frame *frame, const Node *node);

/* After that: from the chances of the node's slots to the flows and the means. It is linear. */
void frame_descend(Frame *frame, const Lanes slots[SPIN_SLOTS]);

/* A mean is a difference of chances. This makes it 0 where it is less than their rounding. */
double tidy_mean(double mean);

static inline int word_of_site(const Tier *tier, int site) {
    return TERM_COUPLINGS + tier->pairs->cell.coupling_count + site - TERMINALS;
}

static inline void lanes_add(Lanes *restrict total, double factor, const Lanes *restrict more) {
    for (int i = 0; i < LANES; i++)
        total->lane[i] += factor * more->lane[i];
}

static inline void lanes_add_product(Lanes *restrict total, const Lanes *a, const Lanes *b) {
    for (int i = 0; i < LANES; i++)
        total->lane[i] += a->lane[i] * b->lane[i];
}

static inline Lanes lanes_times(const Lanes *a, const Lanes *b) {
    Lanes product;
    for (int i = 0; i < LANES; i++)
        product.lane[i] = a->lane[i] * b->lane[i];
    return product;
}

static inline Lanes lanes_of(double value) {
    Lanes lanes;
    for (int i = 0; i < LANES; i++)
        lanes.lane[i] = value;
    return lanes;
}

/* The mean of one of the SPIN_PRODUCTS, from the chances of the slots. */
static inline Lanes mean_of_product(int product, const Lanes slots[SPIN_SLOTS]) {
    Lanes mean = {0};
    for (int slot = 0; slot < SPIN_SLOTS; slot++)
        lanes_add(&mean, SPIN_PRODUCTS[product][slot], &slots[slot]);
    return mean;
}

#endif
