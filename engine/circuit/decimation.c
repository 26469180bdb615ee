/* Decimation by variable elimination: a cell's inner spins are summed out one at a time. Setting a
 * spin often cuts the rest into parts that no longer touch; their results add, so most cells cost
 * far less than all their spin states. Every state is counted exactly once. */
#include "circuit/decimation.h"

#include "circuit/network.h"
#include "support/arithmetic.h"

typedef unsigned Sites; /* one bit a site */

typedef struct {
    const Decimation *decimation;
    Network network;
    Sites neighbours[MAX_CELL_SITES];
    State states[MAX_CELL_SITES]; /* of the sites that are set */
} Compiler;

static Sites only(int site) {
    return 1U << site;
}

/* The sites of `among` that are connected, within it, to its lowest one. */
static Sites first_part(const Compiler *compiler, Sites among) {
    Sites part = among & -among, known = 0;
    while (part != known) {
        known = part;
        for (int site = 0; site < MAX_CELL_SITES; site++)
            if (known & only(site))
                part |= compiler->neighbours[site] & among;
    }
    return part;
}

static int largest_part(const Compiler *compiler, Sites among) {
    int largest = 0;
    for (Sites part; among; among &= ~part) {
        part = first_part(compiler, among);
        largest = MAX(largest, count_bits(part));
    }
    return largest;
}

/* The site that leaves the smallest parts; of those, the one with most neighbours. */
static int best_cut(const Compiler *compiler, Sites part) {
    int best = 0, best_score = INT32_MAX;
    for (int site = 0; site < MAX_CELL_SITES; site++) {
        if (!(part & only(site)))
            continue;
        int score = MAX_CELL_SITES * largest_part(compiler, part & ~only(site)) -
                    count_bits(compiler->neighbours[site] & part);
        if (score < best_score) {
            best = site;
            best_score = score;
        }
    }
    return best;
}

static bool is_settled(int first, int second, Sites newly_set, Sites unset) {
    Sites ends = only(first) | only(second);
    return (ends & newly_set) && !(ends & unset);
}

/* Adds the copies and bonds whose last open end has just been set. */
static void add_links(const Compiler *compiler, Sites newly_set, Sites unset, PartialSum *partial) {
    const LatticeCell *cell = compiler->decimation->cell;
    const Shape *shape = &compiler->network.shape;
    const State *states = compiler->states;
    for (int i = 0; i < cell->copy_count; i++) {
        FirnCopy copy = cell->copies[i];
        if (!is_settled(copy.first, copy.second, newly_set, unset))
            continue;
        State first = states[copy.first], second = states[copy.second];
        if (compiler->decimation->by_site) {
            first = first == VACANT ? UP : first;
            second = second == VACANT ? UP : second;
        }
        int reg = (compiler->decimation->alike ? 0 : i * shape->slots) + shape->slot[first][second];
        partial->operands[partial->count++] = 2 * reg + shape->reversed[first][second];
    }
    for (int i = 0; i < cell->bond_count; i++) {
        FirnBond bond = cell->bonds[i];
        if (is_settled(bond.first, bond.second, newly_set, unset))
            partial->term[TERM_COUPLINGS + bond.coupling] +=
                spin_of(states[bond.first]) * spin_of(states[bond.second]);
    }
}

/* Adds the sum over the spins of `sites`. `unset` also holds those of other parts. */
static void add_spins(Compiler *compiler, Sites sites, Sites unset, PartialSum *partial) {
    for (Sites part; sites; sites &= ~part) {
        part = first_part(compiler, sites);
        int site = best_cut(compiler, part);
        PartialSum choices[2] = {0};
        for (State state = UP; state <= DOWN; state++) {
            compiler->states[site] = state;
            choices[state].term[TERM_MOMENT] = spin_of(state);
            if (compiler->decimation->by_site)
                choices[state].term[TERM_COUPLINGS + compiler->decimation->cell->coupling_count +
                                    site - TERMINALS] = spin_of(state);
            add_links(compiler, only(site), unset & ~only(site), &choices[state]);
            add_spins(compiler, part & ~only(site), unset & ~only(site), &choices[state]);
        }
        partial->operands[partial->count++] =
            network_mix(&compiler->network, &choices[UP], &choices[DOWN]);
    }
}

static int compile_entry(Compiler *compiler, int pattern, State first, State second) {
    Sites spins = (Sites)(~pattern & (cell_patterns(compiler->decimation->cell) - 1)) << TERMINALS;
    compiler->states[0] = compiler->decimation->ends & 1 ? VACANT : first;
    compiler->states[1] = compiler->decimation->ends & 2 ? VACANT : second;
    for (int site = TERMINALS; site < MAX_CELL_SITES; site++)
        compiler->states[site] = VACANT;
    PartialSum partial = {0};
    add_links(compiler, ~spins, spins, &partial);
    add_spins(compiler, spins, spins, &partial);
    return network_sum(&compiler->network, &partial);
}

static void connect(Compiler *compiler, int first, int second) {
    compiler->neighbours[first] |= only(second);
    compiler->neighbours[second] |= only(first);
}

static Circuit compile(Scope *scope, Interner *terms, const Decimation *decimation, Shape output) {
    const LatticeCell *cell = decimation->cell;
    Shape input = shape_with(decimation->symmetry);
    Compiler compiler = {
        .decimation = decimation,
        .network = {.terms = terms,
                    .coupling_count =
                        cell->coupling_count + (decimation->by_site ? cell_inner_sites(cell) : 0),
                    .shape = input,
                    .inputs = input.slots * (decimation->alike ? 1 : cell->copy_count),
                    .sums = {.scope = scope},
                    .mixes = {.scope = scope}},
    };
    for (int i = 0; i < cell->copy_count; i++)
        connect(&compiler, cell->copies[i].first, cell->copies[i].second);
    for (int i = 0; i < cell->bond_count; i++)
        connect(&compiler, cell->bonds[i].first, cell->bonds[i].second);

    bool every = decimation->pattern == EVERY_PATTERN;
    int patterns = every ? cell_patterns(cell) : 1;
    int outputs[MAX_PATTERNS * MAX_SLOTS];
    for (int i = 0; i < patterns; i++) {
        abandon_if_interrupted(scope->escape);
        for (int slot = 0; slot < output.slots; slot++)
            outputs[i * output.slots + slot] =
                compile_entry(&compiler, every ? i : decimation->pattern, output.first[slot],
                              output.second[slot]);
    }
    return network_finish(&compiler.network, outputs, patterns, output.slots);
}

Circuit circuit_for_step(Scope *scope, Interner *terms, const Decimation *decimation) {
    return compile(scope, terms, decimation, shape_with(decimation->symmetry));
}

Circuit circuit_by_site(Scope *scope, Interner *terms, const LatticeCell *cell, int pattern,
                        int ends) {
    Decimation decimation = {
        .cell = cell, .symmetry = NO_VACANCIES, .pattern = pattern, .by_site = true, .ends = ends};
    return circuit_for_step(scope, terms, &decimation);
}

Circuit circuit_for_bond(Scope *scope, Interner *terms, const LatticeCell *cell,
                         unsigned symmetry) {
    LatticeCell bond = {.sites = TERMINALS,
                        .bond_count = 1,
                        .bonds = &(FirnBond){0, 1, cell->base_coupling},
                        .coupling_count = cell->coupling_count};
    return circuit_for_step(scope, terms, &(Decimation){.cell = &bond, .symmetry = symmetry});
}

Circuit circuit_for_closing(Scope *scope, Interner *terms, const LatticeCell *cell,
                            unsigned symmetry) {
    /* The block's terminals are the inner sites of a cell whose own terminals touch nothing. */
    LatticeCell closing = {.sites = 2 * TERMINALS,
                           .copy_count = 1,
                           .copies = &(FirnCopy){2, 3},
                           .coupling_count = cell->coupling_count};
    Decimation decimation = {.cell = &closing,
                             .symmetry = symmetry,
                             .pattern = symmetry & NO_VACANCIES ? 0 : EVERY_PATTERN};
    return compile(scope, terms, &decimation, (Shape){.slots = 1});
}

unsigned symmetry_with_mirror(Scope *scope, Interner *terms, const Decimation *decimation) {
    Decimation mirrored = *decimation;
    mirrored.symmetry = (decimation->symmetry & NO_VACANCIES) | MIRRORED;
    Shape output = shape_with(decimation->symmetry & NO_VACANCIES);
    Circuit circuit = compile(scope, terms, &mirrored, output);
    for (int pattern = 0; pattern < circuit.patterns; pattern++) {
        const Sum *sums = circuit_outputs(&circuit, pattern);
        for (int slot = 0; slot < output.slots; slot++) {
            int opposite = output.slot[output.second[slot]][output.first[slot]];
            if (sums[slot].operands != sums[opposite].operands)
                return decimation->symmetry;
        }
    }
    return decimation->symmetry | MIRRORED;
}
