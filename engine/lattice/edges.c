#include "lattice/edges.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const LatticeCell *cell;
    FirnBond *next;
    int numbered; /* sites */
} Listing;

static void list_block(Listing *listing, int level, int first, int second) {
    const LatticeCell *cell = listing->cell;
    if (level == 0) {
        *listing->next++ = (FirnBond){first, second, cell->base_coupling};
        return;
    }
    int sites[MAX_CELL_SITES] = {first, second}, own = listing->numbered;
    listing->numbered += cell_branches(cell) * cell_inner_sites(cell);
    for (int branch = 0; branch < cell_branches(cell); branch++) {
        for (int site = TERMINALS; site < cell->sites; site++)
            sites[site] = own++;
        for (const FirnCopy *copy = cell->copies; copy < cell->copies + cell->copy_count; copy++)
            list_block(listing, level - 1, sites[copy->first], sites[copy->second]);
        for (int i = 0; i < cell->bond_count; i++) {
            FirnBond bond = cell->bonds[i];
            *listing->next++ = (FirnBond){sites[bond.first], sites[bond.second], bond.coupling};
        }
    }
}

void list_edges(const LatticeCell *cell, int level, FirnBond *edges) {
    list_block(&(Listing){cell, edges, TERMINALS}, level, 0, 1);
}

/* Breadth-first search. Each site has a linked list of the ends of bonds that lie on it: end 2b + 1
 * is bond b's first, 2b + 2 its second, and 0 closes a list. */
bool find_distances(FirnSize size, const FirnBond *edges, int from, double *distances) {
    int *heads = calloc(2 * size.sites + 2 * size.bonds + 1, sizeof(int));
    if (!heads)
        return false;
    int *queue = heads + size.sites, *links = queue + size.sites, queued = 0;
    for (int end = 1; end <= 2 * size.bonds; end++) {
        int *head = &heads[end % 2 ? edges[end / 2].first : edges[end / 2 - 1].second];
        links[end] = *head;
        *head = end;
    }
    for (int site = 0; site < size.sites; site++)
        distances[site] = site == from ? 0 : INFINITY;
    queue[queued++] = from;
    for (int at = 0; at < queued; at++) {
        for (int end = heads[queue[at]]; end; end = links[end]) {
            int other = end % 2 ? edges[end / 2].second : edges[end / 2 - 1].first;
            if (distances[other] < INFINITY)
                continue;
            distances[other] = distances[queue[at]] + 1;
            queue[queued++] = other;
        }
    }
    free(heads);
    return true;
}
