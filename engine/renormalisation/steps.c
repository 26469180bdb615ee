/* The fields at which a ground state jumps, by renormalisation in the (min, +) algebra. At T = 0 an
 * entry's energy is the lower envelope of lines E - h M, and the two operations on blocks carry
 * over: envelopes add, and a mix keeps the lower. The corners of the lattice's envelope are the
 * steps. The energy is linear in a coupling too, which can therefore take the place of h. */
#include "renormalisation/steps.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/pairs.h"
#include "renormalisation/catalogue.h"
#include "renormalisation/plan.h"
#include "support/arithmetic.h"

/* Energies are whole multiples of 2^-62 of the strongest coupling, so their sums are exact. */
enum { ENERGY_BITS = 62 };

static const double LEAST_SHARE_REPORTED = 1e-3;

typedef struct {
    __int128 energy;
    int64_t moment;
} Line;

/* The lines that are lowest at some h beyond the start, by rising moment. */
typedef struct {
    size_t count, capacity;
    Line *lines;
} Envelope;

typedef struct {
    Escape escape;
    Scope scope;
    const LatticeCell *cell;
    const Argument *vacant;
    const double *next_bond; /* of those given, or NULL */
    const Pairs *pairs;
    double start;
    /* What a unit of each word of a term adds to a line. */
    Line units[TERM_COUPLINGS + FIRN_MAX_COUPLINGS];
    int level, exponent; /* an energy of 1 stands for 2^exponent */
    FirnSteps *result;

    Interner terms;
    Realisation realisation;
    Envelope *registers[FIRN_MAX_LEVEL + 1];
    Envelope (*kept[FIRN_MAX_LEVEL + 1])[MAX_SLOTS];
    Envelope first, second, spare;
    double done; /* the fraction of the lattice */
} Search;

static double crossing(Line below, Line above) {
    return (double)(above.energy - below.energy) / (double)(above.moment - below.moment);
}

/* Couplings such as 0.1 are rounded, which would split one step in two. */
static bool is_beyond(double field, double earlier) {
    return field > earlier + 16 * DBL_EPSILON * fabs(earlier) + ldexp(1e-13, ENERGY_BITS);
}

static void make_empty(Search *search, Envelope *envelope, size_t capacity) {
    if (capacity > envelope->capacity) {
        envelope->capacity = 2 * capacity;
        envelope->lines =
            scope_grow(&search->scope, envelope->lines, 0, envelope->capacity, sizeof(Line));
    }
    envelope->count = 0;
}

/* Takes a line of no less moment than the last, and drops those that it leaves nowhere lowest. */
static void append(const Search *search, Envelope *envelope, Line line) {
    for (; envelope->count > 0; envelope->count--) {
        const Line *last = &envelope->lines[envelope->count - 1];
        if (line.moment == last->moment && line.energy >= last->energy)
            return;
        double last_from = envelope->count > 1 ? crossing(last[-1], *last) : search->start;
        if (line.moment > last->moment && is_beyond(crossing(*last, line), last_from))
            break;
    }
    envelope->lines[envelope->count++] = line;
}

static void add_envelope(Search *search, Envelope *total, const Envelope *more) {
    Envelope *sum = &search->spare;
    make_empty(search, sum, total->count + more->count);
    const Line *a = total->lines, *a_last = a + total->count - 1;
    const Line *b = more->lines, *b_last = b + more->count - 1;
    for (;;) {
        append(search, sum, (Line){a->energy + b->energy, a->moment + b->moment});
        if (a == a_last && b == b_last)
            break;
        if (b == b_last || (a != a_last && crossing(a[0], a[1]) < crossing(b[0], b[1])))
            a++;
        else
            b++;
    }
    Envelope old = *total;
    *total = *sum;
    *sum = old;
}

static void add_up(Search *search, const Sum *sum, const Envelope *registers, Envelope *total) {
    const int32_t *term = interned(&search->terms, sum->term);
    Line line = {0};
    for (int i = 0; i < interned_length(&search->terms, sum->term); i++) {
        line.energy += term[i] * search->units[i].energy;
        line.moment += term[i] * search->units[i].moment;
    }
    make_empty(search, total, 1);
    append(search, total, line);
    for (int i = 0; i < sum->count; i++)
        add_envelope(search, total, &registers[operand_register(sum->operands[i])]);
}

static void run(Search *search, const Circuit *circuit, Envelope *registers) {
    const Envelope *first = &search->first, *second = &search->second;
    for (const Mix *mix = circuit->mixes; mix < circuit->mixes + circuit->mix_count; mix++) {
        add_up(search, &mix->first, registers, &search->first);
        add_up(search, &mix->second, registers, &search->second);
        make_empty(search, &registers[mix->target], first->count + second->count);
        for (size_t a = 0, b = 0; a < first->count || b < second->count;) {
            bool takes_first =
                b == second->count ||
                (a < first->count && first->lines[a].moment < second->lines[b].moment);
            append(search, &registers[mix->target],
                   takes_first ? first->lines[a++] : second->lines[b++]);
        }
    }
}

/* A block of the level is finished, which was begun when `before` was done. */
static void note_progress(Search *search, int level, double before) {
    const FirnWatch *watch = search->escape.watch;
    double share = pow(cell_copies(search->cell), level - search->level);
    search->done = before + share;
    if (share >= LEAST_SHARE_REPORTED && watch && watch->progress &&
        !watch->progress(watch->context, search->done))
        abandon(&search->escape, FIRN_STOPPED);
}

static Line constant(const Search *search, double energy) {
    return (Line){llround(ldexp(energy, -search->exponent)), 0};
}

/* Given bonds come in the order in which blocks are finished. */
static void take_bonds(Search *search, int level) {
    Line *units = search->units + TERM_COUPLINGS;
    memset(units, 0, search->pairs->cell.coupling_count * sizeof *units);
    for (int i = 0; i < (level > 0 ? search->cell->bond_count : 1); i++)
        units[search->pairs->of_bond[i]].energy += constant(search, *search->next_bond++).energy;
}

static void find_block(Search *search, int level, int block, Envelope *entries);

static void add_branch(Search *search, int level, Branch branch, Envelope *entries) {
    const Circuit *circuit = branch.circuit;
    Envelope *registers = search->registers[level];
    abandon_if_interrupted(&search->escape);
    for (int input = 0; input < circuit->inputs; input += MAX_SLOTS) {
        double before = search->done;
        find_block(search, level - 1, branch.copies[input / MAX_SLOTS], registers + input);
        note_progress(search, level - 1, before);
    }
    if (search->next_bond)
        take_bonds(search, level);
    run(search, circuit, registers);
    for (int slot = 0; slot < MAX_SLOTS; slot++) {
        bool is_first = entries[slot].count == 0;
        add_up(search, &circuit->outputs[slot], registers,
               is_first ? &entries[slot] : &search->first);
        if (!is_first)
            add_envelope(search, &entries[slot], &search->first);
    }
}

static void compute_block(Search *search, int level, int block, Envelope *entries) {
    const Catalogue *catalogue = search->realisation.catalogue;
    for (int slot = 0; slot < MAX_SLOTS; slot++)
        entries[slot].count = 0;
    for (int branch = 0; branch < catalogue_branches(catalogue, level); branch++)
        add_branch(search, level, catalogue_branch(catalogue, level, block, branch), entries);
}

static void find_block(Search *search, int level, int block, Envelope *entries) {
    if (!search->kept[level]) {
        compute_block(search, level, block, entries);
        return;
    }
    Envelope *kept = search->kept[level][block];
    if (kept->count == 0)
        compute_block(search, level, block, kept);
    for (int slot = 0; slot < MAX_SLOTS; slot++) {
        make_empty(search, &entries[slot], kept[slot].count);
        memcpy(entries[slot].lines, kept[slot].lines, kept[slot].count * sizeof(Line));
        entries[slot].count = kept[slot].count;
    }
}

static void report(Search *search, const Envelope *ground) {
    FirnSteps *result = search->result;
    int64_t spins = lattice_size(search->cell, search->level).sites - search->realisation.vacancies;
    result->steps = malloc(ground->count * sizeof(FirnStep));
    if (!result->steps)
        abandon(&search->escape, FIRN_NO_MEMORY);
    for (const Line *line = ground->lines; line + 1 < ground->lines + ground->count; line++)
        result->steps[result->count++] = (FirnStep){
            .h = ldexp(crossing(line[0], line[1]), search->exponent) + 0.0,
            .M_below = (double)line[0].moment / (double)spins,
            .M_above = (double)line[1].moment / (double)spins,
        };
}

static void search_lattice(void *context) {
    Search *search = context;
    Scope *scope = &search->scope;
    search->pairs = pairs_new(scope, search->cell);
    const LatticeCell *cell = search->next_bond ? &search->pairs->cell : search->cell;
    search->realisation =
        realisation_new(scope, &search->terms, cell, search->level, search->vacant);
    const Catalogue *catalogue = search->realisation.catalogue;
    for (int level = 0; level <= search->level; level++) {
        search->registers[level] = NEW(scope, catalogue->most_registers, Envelope);
        if (!search->next_bond && catalogue_count(catalogue, level) <= MOST_BLOCKS_KEPT)
            search->kept[level] =
                scope_allocate(scope, catalogue_count(catalogue, level), sizeof **search->kept);
    }
    Envelope *closing = NEW(scope, catalogue->closing.registers, Envelope), ground = {0};
    find_block(search, search->level, search->realisation.block, closing);
    run(search, &catalogue->closing, closing);
    add_up(search, circuit_outputs(&catalogue->closing, search->realisation.terminal_pattern),
           closing, &ground);
    report(search, &ground);
}

/* A coupling that follows the one that varies, varies too. */
static void set_units(Search *search, const Request *request, int varied) {
    double values[FIRN_MAX_COUPLINGS] = {0};
    bool varies[FIRN_MAX_COUPLINGS] = {0};
    double field = varied == ALONG_FIELD ? 0 : number_for(request, &AXIS_H);
    const Argument *bonds = argument_for(request, &LIST_BONDS);
    double strongest = fmax(fmax(DBL_MIN, fabs(field)), strongest_of(bonds));
    search->next_bond = bonds->count ? bonds->values : NULL;
    for (int c = 0; !bonds->count && c < request->cell.coupling_count; c++) {
        varies[c] = coupling_leader(request, c) == varied;
        values[c] = varies[c] ? 0 : coupling_for(request, c);
        strongest = MAX(strongest, fabs(values[c]));
    }
    search->exponent = ilogb(strongest) + 1 - ENERGY_BITS;
    search->units[TERM_MOMENT] = varied == ALONG_FIELD ? (Line){0, 1} : constant(search, -field);
    for (int c = 0; c < request->cell.coupling_count; c++)
        search->units[TERM_COUPLINGS + c] = varies[c] ? (Line){0, -1} : constant(search, values[c]);
}

FirnStatus find_steps(const Request *request, Along along, FirnSteps *result,
                      const FirnWatch *watch) {
    *result = (FirnSteps){
        .problem = request->method->is_one_lattice
                       ? request_problem(request)
                       : "steps are those of one lattice, undiluted or with fixed vacancies"};
    if (!result->problem && isinf(number_for(request, &AXIS_LEVEL)))
        result->problem = "steps need a finite level: the infinite lattice may have no end of them";
    if (result->problem)
        return FIRN_INVALID;
    Search search = {.escape = {.watch = watch},
                     .scope = {.escape = &search.escape},
                     .cell = &request->cell,
                     .vacant = argument_for(request, &LIST_VACANT),
                     .start = along.is_anywhere ? -DBL_MAX : 0,
                     .level = (int)number_for(request, &AXIS_LEVEL),
                     .result = result,
                     .terms = {.scope = &search.scope}};
    set_units(&search, request, along.coupling);
    FirnStatus status = attempt(&search.escape, search_lattice, &search);
    scope_release(&search.scope);
    return status;
}
