/* The distinct blocks of each level, each told by its pattern and its copies in the level below. */
#ifndef FIRN_CATALOGUE_H
#define FIRN_CATALOGUE_H

#include "circuit/decimation.h"
#include "request/request.h"

/* A block's words, for each branch in turn: its pattern, then each copy's number. */
enum { BLOCK_PATTERN, BLOCK_COPIES };

static inline size_t branch_words(const LatticeCell *cell) {
    return BLOCK_COPIES + (size_t)cell->copy_count;
}

/* One of the combinations of a pattern and copies that give a class. */
typedef struct {
    double multiplicity;
    int earlier; /* the class's member before, counted from 1; or 0 */
} Member;

typedef struct {
    Interner blocks;
    /* For classes: how many vacancy patterns give each block, and how many vacancies they have. */
    double *multiplicities;
    int *vacancies;
    Interner combinations; /* if members are listed: the words of each member */
    Member *members;
    int *last_members; /* of each class, counted from 1 */
} Level;

typedef struct Enumeration Enumeration;

typedef struct {
    Scope *scope;
    Interner *terms;
    const LatticeCell *cell;
    Circuit bond, closing;
    Circuit *steps[MAX_PATTERNS]; /* those that some block uses */
    int most_registers;
    int top; /* the highest level that has blocks */
    Level levels[FIRN_MAX_LEVEL + 1];
    Enumeration *enumeration; /* for classes: what it takes to list further levels */
    bool lists_members;       /* of the classes to come */
} Catalogue;

/* A catalogue of level 0, whose one block is the bond. Blocks have all nine slots. */
Catalogue *catalogue_new(Scope *scope, Interner *terms, const LatticeCell *cell);

/* The number of a block, which is added if it is new. */
int catalogue_add(Catalogue *catalogue, int level, const int32_t *words);

/* The number of the block without inner spins, which is added likewise. */
int catalogue_add_empty(Catalogue *catalogue, int level);

/* Compiles the circuit on first use. */
const Circuit *catalogue_step(Catalogue *catalogue, int pattern);

static inline int catalogue_count(const Catalogue *catalogue, int level) {
    return catalogue->levels[level].blocks.count;
}

static inline const int32_t *catalogue_block(const Catalogue *catalogue, int level, int block) {
    return interned(&catalogue->levels[level].blocks, block);
}

/* A block is the sum of its branches, each decimated by itself. The bond is one branch. */
typedef struct {
    const Circuit *circuit;
    const int32_t *copies;
} Branch;

static inline int catalogue_branches(const Catalogue *catalogue, int level) {
    return level > 0 ? cell_branches(catalogue->cell) : 1;
}

static inline Branch catalogue_branch(const Catalogue *catalogue, int level, int block, int which) {
    const int32_t *words =
        catalogue_block(catalogue, level, block) + which * branch_words(catalogue->cell);
    return (Branch){level > 0 ? catalogue->steps[words[BLOCK_PATTERN]] : &catalogue->bond,
                    words + BLOCK_COPIES};
}

/* That of the first branch. */
static inline const Circuit *catalogue_circuit(const Catalogue *catalogue, int level, int block) {
    return catalogue_branch(catalogue, level, block, 0).circuit;
}

/* A level with no more blocks than this is worth keeping once it is computed. Higher ones are
 * worked out again wherever they occur, which is seldom twice. */
enum { MOST_BLOCKS_KEPT = 2048 };

/* One lattice with given vacancies, or with none. */
typedef struct {
    Catalogue *catalogue;
    int block; /* in the top level */
    int terminal_pattern;
    int64_t vacancies;
} Realisation;

Realisation realisation_new(Scope *scope, Interner *terms, const LatticeCell *cell, int level,
                            const Argument *vacant_sites);

#endif
