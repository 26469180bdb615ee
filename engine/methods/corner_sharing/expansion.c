/* A cluster's weight is Σ ± ln(1 + Σ_rings Π c) over its subsets of simplices, by inclusion and
 * exclusion. It is averaged exactly: first over the spins within the cluster, which decide what
 * rings there are, then simplex by simplex over the spins that lead out of it, which decide each c.
 * Equal partial terms merge at every step, so alike clusters cost no more than one. */
#include "methods/corner_sharing/expansion.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "support/arithmetic.h"
#include "support/interner.h"

/* A simplex whose outer spins are still to be averaged over. */
typedef struct {
    uint8_t rings;        /* that pass through it, a bit each */
    uint8_t inner, outer; /* spins present within the cluster; sites that lead out of it */
    uint8_t unused;
} Open;

/* A term in the making. It has no padding, since it is interned as words. */
typedef struct {
    int32_t spins, vacancies;
    uint32_t powers[MOST_RINGS]; /* of c2, c3 and c4 in each ring, a byte each */
    Open open[MOST_SIMPLICES];
} Partial;

typedef struct {
    Interner partials;
    double (*counts)[SHARES];
    int capacity;
} Tally;

typedef struct {
    int corners;
    Tally by_open[MOST_SIMPLICES + 1];
    Interner occupancies, products;
} Builder;

typedef struct {
    unsigned spins, simplices;
} Ring;

typedef struct {
    int count;
    Ring of[MOST_RINGS];
} Rings;

static size_t partial_size(int open) {
    return offsetof(Partial, open) + open * sizeof(Open);
}

static void tally(Builder *builder, int open, const Partial *partial, double factor,
                  const double counts[SHARES]) {
    Tally *to = &builder->by_open[open];
    int32_t words[sizeof(Partial) / sizeof(int32_t)];
    memcpy(words, partial, sizeof words);
    int id = intern(&to->partials, words, (int)(partial_size(open) / sizeof *words));
    if (id == to->capacity) {
        to->capacity = 2 * id + 64;
        to->counts =
            scope_grow(to->partials.scope, to->counts, id, to->capacity, sizeof *to->counts);
    }
    for (int share = 0; share < SHARES; share++)
        to->counts[id][share] += factor * counts[share];
}

static Partial tallied(const Builder *builder, int open, int id) {
    Partial partial = {0};
    memcpy(&partial, interned(&builder->by_open[open].partials, id), partial_size(open));
    return partial;
}

static int compare_lengths(const void *a, const void *b) {
    const Ring *first = a, *second = b;
    int longer = count_bits(first->spins) - count_bits(second->spins);
    return longer ? longer : (int)first->spins - (int)second->spins;
}

/* The sets of spins that touch each simplex an even number of times, shortest first so that alike
 * clusters list them alike. A Gray code goes through all sets. */
static Rings rings_of(const Cluster *cluster) {
    Rings rings = {0};
    unsigned odd = 0;
    for (unsigned step = 1; step < 1U << cluster->spins; step++) {
        odd ^= cluster->ends[__builtin_ctz(step)];
        if (odd)
            continue;
        Ring *ring = &rings.of[rings.count++];
        ring->spins = step ^ step >> 1;
        for (int spin = 0; spin < cluster->spins; spin++)
            ring->simplices |= ring->spins >> spin & 1 ? cluster->ends[spin] : 0;
    }
    qsort(rings.of, rings.count, sizeof(Ring), compare_lengths);
    return rings;
}

/* The simplices of the rings that need no more than `within`. */
static unsigned core_of(const Rings *rings, Ring within) {
    unsigned core = 0;
    for (const Ring *ring = rings->of; ring < rings->of + rings->count; ring++)
        if (!(ring->spins & ~within.spins) && !(ring->simplices & ~within.simplices))
            core |= ring->simplices;
    return core;
}

static int compare_open(const void *a, const void *b) {
    return memcmp(a, b, sizeof(Open));
}

/* The logarithm for the simplices of `core`, where only its spins are present in the cluster. */
static Partial partial_of(const Cluster *cluster, const Rings *rings, Ring core, int corners) {
    Partial partial = {.spins = count_bits(core.spins)};
    partial.vacancies = cluster->spins - partial.spins;
    Open *open = partial.open;
    for (unsigned simplex = 1; simplex <= core.simplices; simplex <<= 1) {
        if (!(simplex & core.simplices))
            continue;
        open->outer = (uint8_t)corners;
        for (int spin = 0; spin < cluster->spins; spin++)
            if (cluster->ends[spin] & simplex) {
                open->outer--;
                open->inner += core.spins >> spin & 1;
            }
        for (const Ring *ring = rings->of; ring < rings->of + rings->count; ring++)
            if (!(ring->spins & ~core.spins) && !(ring->simplices & ~core.simplices))
                open->rings = (uint8_t)(open->rings << 1 | !!(ring->simplices & simplex));
        open++;
    }
    qsort(partial.open, open - partial.open, sizeof *open, compare_open);
    return partial;
}

static void add_cluster(void *context, const Cluster *cluster) {
    Builder *builder = context;
    Rings rings = rings_of(cluster);
    unsigned all = (1U << cluster->simplices) - 1;
    const double once[SHARES] = {1, cluster->simplices == MOST_SIMPLICES};
    for (unsigned present = 0; present < 1U << cluster->spins; present++) {
        if (core_of(&rings, (Ring){present, all}) != all)
            continue; /* the subsets with and without an idle simplex cancel */
        int signs[1 << MOST_SIMPLICES] = {0};
        for (unsigned subset = 0; subset <= all; subset++)
            signs[core_of(&rings, (Ring){present, subset})] +=
                __builtin_parity(all ^ subset) ? -1 : 1;
        for (unsigned core = 1; core <= all; core++) {
            if (!signs[core])
                continue;
            Partial partial = partial_of(cluster, &rings, (Ring){present, core}, builder->corners);
            tally(builder, count_bits(core), &partial, signs[core], once);
        }
    }
}

/* By insertion, since qsort would double the time of the whole expansion. */
static void sort_falling(uint32_t powers[MOST_RINGS]) {
    for (int i = 1; i < MOST_RINGS; i++) {
        uint32_t moved = powers[i];
        int place = i;
        for (; place > 0 && powers[place - 1] < moved; place--)
            powers[place] = powers[place - 1];
        powers[place] = moved;
    }
}

/* Averages over the outer spins of a partial term's last open simplex. */
static void close_simplex(Builder *builder, int open, int id) {
    const Partial before = tallied(builder, open, id);
    const Open simplex = before.open[open - 1];
    double ways = 1;
    for (int present = 0; present <= simplex.outer; present++) {
        Partial after = before;
        after.spins += present;
        after.vacancies += simplex.outer - present;
        for (int ring = 0; ring < MOST_RINGS; ring++)
            after.powers[ring] += (simplex.rings >> ring & 1U) << 8 * (simplex.inner + present - 2);
        if (open == 1) /* the rings' order no longer matters */
            sort_falling(after.powers);
        tally(builder, open - 1, &after, ways, builder->by_open[open].counts[id]);
        ways = ways * (simplex.outer - present) / (present + 1);
    }
}

static Term term_of(Builder *builder, int id) {
    Partial partial = tallied(builder, 0, id);
    const int32_t occupancy[] = {partial.spins, partial.vacancies};
    Term term = {.occupancy = intern(&builder->occupancies, occupancy, 2)};
    for (int ring = 0; ring < MOST_RINGS && partial.powers[ring]; ring++) {
        int32_t bytes = (int32_t)partial.powers[ring];
        const int32_t powers[] = {bytes & 255, bytes >> 8 & 255, bytes >> 16};
        term.products[term.rings++] = intern(&builder->products, powers, 3);
    }
    memcpy(term.counts, builder->by_open[0].counts[id], sizeof term.counts);
    return term;
}

/* One block of memory, which outlives the scope. */
static Expansion *packed(const Builder *builder, const Term *terms, Scope *scope) {
    int count = builder->by_open[0].partials.count;
    size_t of_terms = count * sizeof(Term), of_products = builder->products.count * sizeof(Product);
    size_t of_occupancies = builder->occupancies.count * sizeof(Occupancy);
    Expansion *expansion = malloc(sizeof *expansion + of_terms + of_products + of_occupancies);
    if (!expansion)
        abandon(scope->escape, FIRN_NO_MEMORY);
    char *rest = (char *)memcpy(expansion->terms, terms, of_terms) + of_terms;
    expansion->products = memcpy(rest, builder->products.words, of_products);
    expansion->occupancies = memcpy(rest + of_products, builder->occupancies.words, of_occupancies);
    expansion->term_count = count;
    expansion->product_count = builder->products.count;
    expansion->occupancy_count = builder->occupancies.count;
    return expansion;
}

static Expansion *expansion_new(Scope *scope, int corners) {
    Builder builder = {corners, .occupancies.scope = scope, .products.scope = scope};
    for (int open = 0; open <= MOST_SIMPLICES; open++)
        builder.by_open[open].partials.scope = scope;
    each_cluster(scope, corners, add_cluster, &builder);
    for (int open = MOST_SIMPLICES; open > 0; open--)
        for (int id = 0; id < builder.by_open[open].partials.count; id++)
            close_simplex(&builder, open, id);

    for (int spins = 1; spins <= corners; spins++)
        intern(&builder.occupancies, (const int32_t[]){spins, corners - spins}, 2);
    Term *terms = NEW(scope, builder.by_open[0].partials.count, Term);
    for (int id = 0; id < builder.by_open[0].partials.count; id++)
        terms[id] = term_of(&builder, id);
    return packed(&builder, terms, scope);
}

const Expansion *expansion_of(Scope *scope, int corners) {
    static Expansion *_Atomic kept[MOST_CORNERS + 1];
    if (!kept[corners]) {
        Expansion *made = expansion_new(scope, corners), *nothing = NULL;
        if (!atomic_compare_exchange_strong(&kept[corners], &nothing, made))
            free(made); /* another thread was first */
    }
    return kept[corners];
}
