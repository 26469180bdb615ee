#include "methods/quenched/populations.h"

#include "methods/quenched/tower.h"

/* Small populations are made several at a time. */
enum { CELLS_AT_ONCE = 64 };

/* How clusters of defects are made: the defects of each LANES enriched lattices, and the chance
 * that one of a cluster's goes to another part of a cell: in some cell of copies, and in one of
 * bonds. */
typedef struct {
    int defects[LANES];
    double split_above, split_among_bonds;
} Clusters;

/* Normal bonds have tails everywhere. What is rare is two of them on one spin. */
static const Clusters SPREAD = {{1, 1, 1, 2, 2, 2, 3, 3}, 1, 0.75},
                      CLOSE_PAIRS = {{1, 2, 2, 2, 2, 2, 2, 3}, 0.25, 0.9};

/* An enriched block that the tier above has asked for. */
typedef struct {
    int place, defects;
} Enriched;

/* The blocks of one tier that are in use: a population for each place, then the enriched ones. */
typedef struct {
    Pool pool;
    int blocks; /* in a population */
    Ratios *ratios;
    Enriched *enriched;
    int enriched_count;
} Layer;

struct Populations {
    Decimator decimator;
    const Sampler *sampler;
    Layer *layers;     /* one a tier */
    Tower *tower;      /* NULL on a finite lattice */
    Entry leaves_term; /* the mean of g(leaf), for each copy of a cell */
    Stream natural, enriching;
};

static Layer layer_new(Plan *plan, const Sampler *sampler, int t) {
    const Tier *tier = &sampler->tiers[t];
    if (t <= sampler->leaf_tier) {
        size_t count = catalogue_count(sampler->classes, t);
        return (Layer){pool_new(plan, sampler->branch, t, count, count),
                       .ratios = sampler->leaf.ratios};
    }
    size_t blocks = MAX(CELLS_AT_ONCE, blocks_at(sampler, sampler->largest, t));
    size_t enriched = (size_t)MOST_DEFECTS * enriched_in(sampler, sampler->largest);
    size_t rows = (t < sampler->top ? tier[1].step->copies : 1) * blocks + enriched;
    Layer layer = {
        pool_new(plan, tier->step, tier->level, t < sampler->top ? rows : 0, blocks + enriched),
        .ratios = NEW(plan->scope, rows, Ratios), .enriched = NEW(plan->scope, enriched, Enriched)};
    layer.pool.has_terms = true;
    return layer;
}

Populations *populations_new(Plan *plan, const Sampler *sampler) {
    Populations *made = NEW(plan->scope, 1, Populations);
    *made = (Populations){decimator_new(plan, sampler), sampler,
                          .layers = NEW(plan->scope, sampler->top + 1, Layer),
                          .tower = sampler->tower_levels ? tower_new(plan, sampler) : NULL};
    for (int t = 0; t <= sampler->top; t++)
        made->layers[t] = layer_new(plan, sampler, t);
    return made;
}

static void make_classes(Populations *all, int t) {
    Pool *pool = &all->layers[t].pool;
    int count = catalogue_count(all->sampler->classes, t);
    for (int block = 0; block < count; block++) {
        const int32_t *words = catalogue_block(all->sampler->classes, t, block);
        pool->targets[block] = (uint16_t)block;
        for (int copy = 0; copy < pool->step->copies; copy++)
            pool->parts[copy][block] = (uint16_t)words[BLOCK_COPIES + copy];
        pool->patterns[block] = (uint16_t)words[BLOCK_PATTERN];
    }
    pool_make(&all->decimator, pool, &all->layers[t - 1].pool, count, &(Entry){0});
}

void populations_begin(Populations *all, const Conditions *conditions) {
    const Sampler *sampler = all->sampler;
    Decimator *decimator = &all->decimator;
    decimator_begin(decimator, conditions);
    Pool *bonds = &all->layers[0].pool;
    const Telescope *telescope = telescope_of(decimator, bonds);
    Entry bond[MAX_SLOTS];
    decimator->kernel->emit(&telescope->bond, conditions, NULL, 0, bond);
    decimator->kernel->scatter(bond->of, decimator->slots * QUANTITIES, bonds->rows,
                               decimator->width, bonds->targets);
    for (int t = 1; t <= sampler->leaf_tier; t++)
        make_classes(all, t);

    double mean[QUANTITIES] = {0};
    const double *row = all->layers[sampler->leaf_tier].pool.rows;
    int leaves = catalogue_count(sampler->classes, sampler->leaf_tier);
    for (int leaf = 0; leaf < leaves; leaf++, row += decimator->width)
        for (int slot = 0; slot < decimator->slots; slot++)
            for (int q = 0; q < QUANTITIES; q++)
                mean[q] += sampler->leaf.chances[leaf] * telescope->slot_chances[slot] *
                           row[slot * QUANTITIES + q];
    for (int q = 0; q < QUANTITIES; q++)
        for (int i = 0; i < LANES; i++)
            all->leaves_term.of[q].lane[i] =
                sampler->tiers[sampler->leaf_tier + 1].step->copies * mean[q];
}

static bool is_lowest(const Populations *all, int t) {
    return t == all->sampler->leaf_tier + 1;
}

/* What a cell's terms start from. */
static Entry first_terms(const Populations *all, int t) {
    return is_lowest(all, t) ? all->leaves_term : (Entry){0};
}

/* The top cell's pattern is not drawn, but averaged over. */
static int parts_at(const Populations *all, int t) {
    const Step *step = all->layers[t].pool.step;
    return t < all->sampler->top ? step->parts : step->copies + step->signs + step->normals;
}

static Source source_for(const Populations *all, int t, int place) {
    int blocks = all->layers[t - 1].blocks, copies = all->layers[t].pool.step->copies;
    return (Source){is_lowest(all, t) ? &all->sampler->leaf : NULL, place * copies * blocks, blocks,
                    blocks};
}

static const Clusters *clusters_of(const Populations *all) {
    return all->sampler->plan->bonds.sigma_J > 0 ? &CLOSE_PAIRS : &SPREAD;
}

static double split_chance(const Populations *all, int t) {
    int tiers = all->sampler->top - all->sampler->leaf_tier;
    return all->layers[t].pool.step->copies ? clusters_of(all)->split_above / (tiers + 1)
                                            : clusters_of(all)->split_among_bonds;
}

/* The defects go to one part, or all but one of them do. `set_ratios` has the chances of this. */
static void draw_enriched(Populations *all, int t, Enriched wanted, int places, int cell) {
    Stream *stream = &all->enriching;
    int parts = parts_at(all, t), first = below(parts, next_word(stream)), second = -1;
    if (wanted.defects > 1 && parts > 1 && next_word(stream) < split_chance(all, t) * 0x1p32)
        second = (first + 1 + below(parts - 1, next_word(stream))) % parts;
    Pool *pool = &all->layers[t].pool;
    Layer *lower = &all->layers[t - 1];
    Source source = source_for(all, t, wanted.place);
    for (int part = 0, copies = pool->step->copies; part < parts; part++) {
        const Known *known = known_part(all->sampler, pool->step, source, part);
        int defects = part == first ? wanted.defects - (second >= 0) : part == second;
        uint32_t word = next_word(stream);
        uint16_t *chosen = &pool->parts[part][cell];
        if (!defects) {
            *chosen = pick_part(known, source, part, word);
        } else if (known) {
            *chosen = pick(known->enriched[defects - 1], word);
        } else {
            *chosen = (uint16_t)(places * copies * lower->blocks + lower->enriched_count);
            lower->enriched[lower->enriched_count++] =
                (Enriched){wanted.place * copies + part, defects};
        }
    }
    for (int bond = 0; bond < pool->step->normals; bond++)
        pool->normals[bond][cell] = next_word(stream);
}

/* A cell without parts cannot be enriched, and has ratios of 1. */
static void set_ratios(Populations *all, int t, int cells) {
    Layer *layer = &all->layers[t];
    const Pool *pool = &layer->pool;
    int parts = parts_at(all, t);
    double split = parts > 1 ? split_chance(all, t) : 0;
    double in_one = (1 - split) / MAX(parts, 1), in_two = split / MAX(parts * (parts - 1), 1);
    for (int cell = 0; cell < cells; cell++) {
        double sums[MOST_DEFECTS] = {0}, pairs[MOST_DEFECTS] = {0};
        for (int part = 0; part < parts; part++) {
            const Ratios *ratios =
                part < pool->step->copies
                    ? layer[-1].ratios
                    : known_part(all->sampler, pool->step, (Source){0}, part)->ratios;
            const double *of = ratios[pool->parts[part][cell]].of;
            for (int d = 1; d < MOST_DEFECTS; d++)
                pairs[d] += sums[0] * of[d - 1] + sums[d - 1] * of[0];
            for (int d = 0; d < MOST_DEFECTS; d++)
                sums[d] += of[d];
        }
        double *ratios = layer->ratios[pool->targets[cell]].of;
        for (int d = 0; d < MOST_DEFECTS; d++)
            ratios[d] = !parts   ? 1
                        : d == 0 ? sums[0] / parts
                                 : in_one * sums[d] + in_two * pairs[d];
    }
}

static void make_tier(Populations *all, int t, int places);

/* Draws the cells of `count` places, and makes all that lies below them. Returns their number. */
static int draw_cells(Populations *all, int t, int first, int count, int places) {
    Layer *layer = &all->layers[t];
    Pool *pool = &layer->pool;
    int cells = count * layer->blocks;
    for (int place = 0; place < count; place++)
        pool_draw(&all->decimator, pool, &all->natural, source_for(all, t, place), parts_at(all, t),
                  place * layer->blocks, layer->blocks);
    for (int cell = 0; cell < cells; cell++)
        pool->targets[cell] = (uint16_t)(first * layer->blocks + cell);
    layer[-1].enriched_count = 0;
    for (int i = 0; i < layer->enriched_count; i++) {
        Enriched wanted = {layer->enriched[i].place - first, layer->enriched[i].defects};
        if (wanted.place < 0 || wanted.place >= count)
            continue;
        pool->targets[cells] = (uint16_t)(places * layer->blocks + i);
        draw_enriched(all, t, wanted, count, cells++);
    }
    if (!is_lowest(all, t))
        make_tier(all, t - 1, count * pool->step->copies);
    if (all->layers[all->sampler->top].enriched_count > 0)
        set_ratios(all, t, cells);
    return cells;
}

/* Depth first, so that memory does not grow with the lattice. */
static void make_tier(Populations *all, int t, int places) {
    Layer *layer = &all->layers[t];
    int at_once = MAX(1, CELLS_AT_ONCE / layer->blocks);
    Entry terms = first_terms(all, t);
    for (int first = 0; first < places && !plan_is_interrupted(all->sampler->plan);
         first += at_once) {
        int cells = draw_cells(all, t, first, MIN(at_once, places - first), places);
        pool_make(&all->decimator, &layer->pool, &layer[-1].pool, cells, &terms);
    }
}

/* Decimates LANES top cells, and averages over their patterns and their terminals'. */
static Entry close_lattices(Populations *all, int first, Entry *controls) {
    const Decimator *decimator = &all->decimator;
    Layer *top = &all->layers[all->sampler->top];
    const Telescope *telescope = telescope_of(decimator, &top->pool);
    *controls = first_terms(all, all->sampler->top);
    const Conditions *conditions =
        pool_decimate(decimator, &top->pool, &top[-1].pool, first, controls);
    decimator->kernel->accumulate(&telescope->copies_term, conditions, decimator->registers,
                                  controls);
    Entry lattices = {0};
    for (int pattern = 0; pattern < telescope->step.patterns; pattern++) {
        decimator->kernel->emit(&telescope->step, conditions, decimator->registers, pattern,
                                decimator->closing_registers);
        Entry closed = close_blocks(decimator);
        entry_add_multiple(&lattices, top->pool.step->pattern.chances[pattern], &closed);
    }
    return lattices;
}

/* Under gauge symmetry two spins are on average uncorrelated, so the variance of M is their number.
 * A finite population breaks the symmetry, and the sites of highest degree would magnify that. */
static void add_tower(Populations *all, double scale, Sums *sums) {
    const Layer *base = &all->layers[all->sampler->top - 1];
    Sums above = {0};
    tower_climb(all->tower, &all->decimator, &base->pool, base->blocks, &all->natural,
                above.readings);
    sums_add(sums, scale, &above);
    if (!is_gauge_symmetric(all->sampler->plan, all->decimator.conditions, 0))
        return;
    sums->readings[MOMENT_VARIANCE] = sums->weight * plan_spins(all->sampler->plan, 0);
    sums->controls[MOMENT_VARIANCE] = 0;
    for (int r = QUANTITIES; r < READINGS; r++)
        sums->readings[r] = 0;
}

Sums replicate_sums(Populations *all, Design design, uint64_t replicate) {
    const Sampler *sampler = all->sampler;
    all->natural = (Stream){.seed = sampler->seed, .replicate = replicate};
    all->enriching = (Stream){.seed = sampler->seed, .replicate = replicate, .purpose = 1};
    for (int t = sampler->leaf_tier + 1; t <= sampler->top; t++)
        all->layers[t].blocks = blocks_at(sampler, design, t);
    Layer *top = &all->layers[sampler->top];
    double counts[MOST_DEFECTS] = {0}, scale = cells_in(sampler, design);
    top->enriched_count = enriched_in(sampler, design);
    for (int i = 0; i < top->enriched_count; i++) {
        top->enriched[i] = (Enriched){0, clusters_of(all)->defects[i % LANES]};
        counts[top->enriched[i].defects - 1]++;
    }
    int cells = draw_cells(all, sampler->top, 0, 1, 1);
    Sums sums = {0};
    for (int first = 0; first < cells && !plan_is_interrupted(sampler->plan); first += LANES) {
        Entry controls, lattices = close_lattices(all, first, &controls);
        for (int i = 0; i < LANES; i++) {
            double mixture = top->blocks;
            for (int d = 0; d < MOST_DEFECTS; d++)
                mixture += counts[d] * top->ratios[first + i].of[d];
            Sums one = {.weight = 1};
            for (int q = 0; q < QUANTITIES; q++) {
                one.readings[q] = lattices.of[q].lane[i];
                one.controls[q] = controls.of[q].lane[i];
            }
            sums_add(&sums, scale / mixture, &one);
        }
    }
    if (all->tower)
        add_tower(all, scale, &sums);
    return sums;
}
