#include "lattice/cell.h"

#include <math.h>

const FirnCell firn_tetrahedral = {
    .sites = 4,
    .copy_count = 4,
    .copies = (const FirnCopy[]){{0, 2}, {2, 1}, {0, 3}, {3, 1}},
    .bond_count = 2,
    .bonds = (const FirnBond[]){{2, 3, 1}, {0, 1, 1}},
    .coupling_count = 2,
};

static int64_t grow(int64_t count, int copies, int added) {
    return count > (FIRN_MAX_SIZE - added) / copies ? INT64_MAX : count * copies + added;
}

FirnSize firn_lattice_size(const FirnCell *cell, int level) {
    int64_t inner = 0, bonds = 1;
    for (int r = 0; r < level; r++) {
        inner = grow(inner, cell->copy_count, cell_inner_sites(cell));
        bonds = grow(bonds, cell->copy_count, cell->bond_count);
    }
    return (FirnSize){.sites = grow(inner, 1, TERMINALS), .bonds = bonds};
}

int64_t block_inner_sites(const FirnCell *cell, int level) {
    return firn_lattice_size(cell, level).sites - TERMINALS;
}

double pattern_chance(int sites, int vacant, double x) {
    return pow(x, vacant) * pow(1 - x, sites - vacant);
}
