#include "methods/quenched/populations.h"

/* A cell's parts are its copies, then its pattern. Small populations are made several at a time. */
enum { MOST_PARTS = FIRN_MAX_COPIES + 1, CELLS_AT_ONCE = 64 };

/* The defects of each LANES enriched lattices. */
static const int DEFECTS[LANES] = {1, 1, 1, 2, 2, 2, 3, 3};

/* An enriched block that the level above has asked for. */
typedef struct {
    int place, defects;
} Enriched;

/* The blocks of one level that are in use: a population for each place, then the enriched ones. */
typedef struct {
    int blocks;   /* in a population */
    double *rows; /* a block's slots, then the sum of its cells' terms */
    Ratios *ratios;
    Enriched *enriched;
    int enriched_count;
    uint16_t *parts[MOST_PARTS],
        *targets; /* of the cells to decimate: what they are, and where to */
} Pool;

struct Populations {
    const Sampler *sampler;
    const Plan *plan;
    const Kernel *kernel;
    int copies;
    double split_chance; /* that one defect of a cluster goes to another part of the cell */
    Pool pools[FIRN_MAX_LEVEL + 1];
    Entry *registers, *closing_registers;
    uint32_t *words;

    const Conditions *conditions;
    const Telescope *telescope;
    size_t width;      /* of a row */
    Entry leaves_term; /* the mean of g(leaf), for each copy of a cell */

    Stream natural, enriching;
};

static size_t row_width(int slots) {
    return round_up((slots + 1UL) * QUANTITIES, LANES);
}

static Pool pool_new(Plan *plan, const Sampler *sampler, int r) {
    size_t blocks = CELLS_AT_ONCE, enriched = 0;
    if (r > sampler->leaf_level) {
        blocks = MAX(blocks, (size_t)blocks_at(sampler, sampler->largest, r));
        enriched = (size_t)MOST_DEFECTS * enriched_in(sampler, sampler->largest);
    }
    size_t rows = plan->cell->copy_count * blocks + enriched, cells = blocks + enriched + LANES;
    if (r <= sampler->leaf_level)
        rows = cells = catalogue_count(sampler->classes, r) + LANES;
    Scope *scope = plan->scope;
    Pool pool = {.rows = NEW(scope, r < plan->level ? rows * row_width(MAX_SLOTS) : 0, double),
                 .ratios =
                     r == sampler->leaf_level ? sampler->leaf.ratios : NEW(scope, rows, Ratios),
                 .enriched = NEW(scope, enriched, Enriched),
                 .targets = NEW(scope, cells, uint16_t)};
    for (int part = 0; part <= plan->cell->copy_count; part++)
        pool.parts[part] = NEW(scope, cells, uint16_t);
    return pool;
}

Populations *populations_new(Plan *plan, const Sampler *sampler) {
    const Telescope *widest = &sampler->telescopes[false];
    Populations *made = NEW(plan->scope, 1, Populations);
    *made = (Populations){sampler,
                          plan,
                          plan->sweep->kernel,
                          plan->cell->copy_count,
                          .split_chance = 1.0 / (plan->level - sampler->leaf_level + 1),
                          .registers = NEW(plan->scope, widest->step.registers + 1, Entry),
                          .closing_registers = NEW(plan->scope, widest->closing.registers, Entry),
                          .words = NEW(plan->scope, sampler->most_blocks, uint32_t)};
    for (int r = 0; r <= plan->level; r++)
        made->pools[r] = pool_new(plan, sampler, r);
    return made;
}

/* Decimates LANES cells under every pattern, and returns the terms that their copies carry. */
static Entry decimate(Populations *all, int r, int first) {
    const Circuit *step = &all->telescope->step;
    const Pool *pool = &all->pools[r];
    bool carries = r > all->sampler->leaf_level + 1;
    Entry terms = carries ? (Entry){0} : all->leaves_term, *copy = all->registers;
    for (int i = 0; i < all->copies; i++, copy += step->slots) {
        all->kernel->gather(pool[-1].rows, all->width, pool->parts[i] + first,
                            (step->slots + carries) * QUANTITIES, copy->of);
        if (carries)
            entry_add_multiple(&terms, 1, copy + step->slots);
    }
    all->kernel->run(step, all->conditions, r, all->registers);
    return terms;
}

static void make_blocks(Populations *all, int r, int cells) {
    const Telescope *telescope = all->telescope;
    Pool *pool = &all->pools[r];
    int slots = telescope->step.slots;
    for (int i = cells; i % LANES != 0; i++) {
        pool->targets[i] = pool->targets[i - 1];
        for (int part = 0; part <= all->copies; part++)
            pool->parts[part][i] = pool->parts[part][i - 1];
    }
    for (int first = 0; first < cells && !plan_is_interrupted(all->plan); first += LANES) {
        Entry block[MAX_SLOTS + 1];
        block[slots] = decimate(all, r, first);
        all->kernel->accumulate(&telescope->cell_term, all->conditions, all->registers,
                                &block[slots]);
        all->kernel->emit_by_lane(&telescope->step, all->conditions, all->registers,
                                  pool->parts[all->copies] + first, block);
        all->kernel->scatter(block->of, (slots + 1) * QUANTITIES, pool->rows, all->width,
                             pool->targets + first);
    }
}

static void make_classes(Populations *all, int r) {
    Pool *pool = &all->pools[r];
    int count = catalogue_count(all->sampler->classes, r);
    for (int block = 0; block < count; block++) {
        const int32_t *words = catalogue_block(all->sampler->classes, r, block);
        pool->targets[block] = (uint16_t)block;
        for (int copy = 0; copy < all->copies; copy++)
            pool->parts[copy][block] = (uint16_t)words[BLOCK_COPIES + copy];
        pool->parts[all->copies][block] = (uint16_t)words[BLOCK_PATTERN];
    }
    make_blocks(all, r, count);
}

void populations_begin(Populations *all, const Conditions *conditions) {
    const Sampler *sampler = all->sampler;
    const Telescope *telescope = &sampler->telescopes[conditions->field.lane[0] == 0];
    int slots = telescope->step.slots;
    all->conditions = conditions;
    all->telescope = telescope;
    all->width = row_width(slots);
    Entry bond[MAX_SLOTS];
    all->kernel->emit(&telescope->bond, conditions, NULL, 0, bond);
    all->kernel->scatter(bond->of, slots * QUANTITIES, all->pools[0].rows, all->width,
                         (uint16_t[LANES]){0});
    for (int r = 1; r <= sampler->leaf_level; r++)
        make_classes(all, r);

    double mean[QUANTITIES] = {0};
    const double *row = all->pools[sampler->leaf_level].rows;
    int leaves = catalogue_count(sampler->classes, sampler->leaf_level);
    for (int leaf = 0; leaf < leaves; leaf++, row += all->width)
        for (int slot = 0; slot < slots; slot++)
            for (int q = 0; q < QUANTITIES; q++)
                mean[q] += sampler->leaf.chances[leaf] * telescope->slot_chances[slot] *
                           row[slot * QUANTITIES + q];
    for (int q = 0; q < QUANTITIES; q++)
        for (int i = 0; i < LANES; i++)
            all->leaves_term.of[q].lane[i] = all->copies * mean[q];
}

/* The top cell's pattern is not drawn, but averaged over. */
static int parts_at(const Populations *all, int r) {
    return all->copies + (r < all->plan->level);
}

/* NULL for a part that comes from a population. */
static const Known *known_part(const Populations *all, int r, int part) {
    if (part == all->copies)
        return &all->sampler->pattern;
    return r == all->sampler->leaf_level + 1 ? &all->sampler->leaf : NULL;
}

/* Turns random words into one part of `count` cells of a place. */
static void choose(const Populations *all, int r, int place, int part, const uint32_t *words,
                   int count, uint16_t *chosen) {
    const Known *known = known_part(all, r, part);
    int blocks = all->pools[r - 1].blocks, first = (place * all->copies + part) * blocks;
    for (int i = 0; i < count; i++)
        chosen[i] = known ? pick(known->natural, words[i]) : first + below(blocks, words[i]);
}

static void draw_population(Populations *all, int r, int place) {
    const Sampler *sampler = all->sampler;
    const Pool *pool = &all->pools[r];
    for (ptrdiff_t part = 0; part < parts_at(all, r); part++) {
        all->words[0] = next_word(&all->natural);
        if (pool->blocks > 1)
            scramble(sampler->sobol + part * sampler->most_blocks, pool->blocks, all->words[0],
                     all->words);
        choose(all, r, place, (int)part, all->words, pool->blocks,
               pool->parts[part] + (ptrdiff_t)place * pool->blocks);
    }
}

/* The defects go to one part, or all but one of them do. `set_ratios` has the chances of this. */
static void draw_enriched(Populations *all, int r, Enriched wanted, int places, int cell) {
    Stream *stream = &all->enriching;
    int parts = parts_at(all, r), defects[MOST_PARTS] = {0};
    int first = below(parts, next_word(stream));
    defects[first] = wanted.defects;
    if (wanted.defects > 1 && parts > 1 && next_word(stream) < all->split_chance * 0x1p32) {
        defects[first]--;
        defects[(first + 1 + below(parts - 1, next_word(stream))) % parts] = 1;
    }
    Pool *pool = &all->pools[r], *lower = pool - 1;
    for (int part = 0; part < parts; part++) {
        const Known *known = known_part(all, r, part);
        uint32_t word = next_word(stream);
        uint16_t *chosen = &pool->parts[part][cell];
        if (!defects[part]) {
            choose(all, r, wanted.place, part, &word, 1, chosen);
        } else if (known) {
            *chosen = pick(known->enriched[defects[part] - 1], word);
        } else {
            *chosen = (uint16_t)(places * all->copies * lower->blocks + lower->enriched_count);
            lower->enriched[lower->enriched_count++] =
                (Enriched){wanted.place * all->copies + part, defects[part]};
        }
    }
}

static void set_ratios(Populations *all, int r, int cells) {
    Pool *pool = &all->pools[r];
    int parts = parts_at(all, r);
    double split = parts > 1 ? all->split_chance : 0;
    double in_one = (1 - split) / parts, in_two = split / MAX(parts * (parts - 1), 1);
    for (int cell = 0; cell < cells; cell++) {
        double sums[MOST_DEFECTS] = {0}, pairs[MOST_DEFECTS] = {0};
        for (int part = 0; part < parts; part++) {
            const Ratios *ratios =
                part < all->copies ? pool[-1].ratios : all->sampler->pattern.ratios;
            const double *of = ratios[pool->parts[part][cell]].of;
            for (int d = 1; d < MOST_DEFECTS; d++)
                pairs[d] += sums[0] * of[d - 1] + sums[d - 1] * of[0];
            for (int d = 0; d < MOST_DEFECTS; d++)
                sums[d] += of[d];
        }
        double *ratios = pool->ratios[pool->targets[cell]].of;
        ratios[0] = sums[0] / parts;
        for (int d = 1; d < MOST_DEFECTS; d++)
            ratios[d] = in_one * sums[d] + in_two * pairs[d];
    }
}

static void make_level(Populations *all, int r, int places);

/* Draws the cells of `count` places, and makes all that lies below them. Returns their number. */
static int draw_cells(Populations *all, int r, int first, int count, int places) {
    Pool *pool = &all->pools[r];
    int cells = count * pool->blocks;
    for (int place = 0; place < count; place++)
        draw_population(all, r, place);
    for (int cell = 0; cell < cells; cell++)
        pool->targets[cell] = (uint16_t)(first * pool->blocks + cell);
    pool[-1].enriched_count = 0;
    for (int i = 0; i < pool->enriched_count; i++) {
        Enriched wanted = {pool->enriched[i].place - first, pool->enriched[i].defects};
        if (wanted.place < 0 || wanted.place >= count)
            continue;
        pool->targets[cells] = (uint16_t)(places * pool->blocks + i);
        draw_enriched(all, r, wanted, count, cells++);
    }
    if (r > all->sampler->leaf_level + 1)
        make_level(all, r - 1, count * all->copies);
    set_ratios(all, r, cells);
    return cells;
}

/* Depth first, so that memory does not grow with the lattice. */
static void make_level(Populations *all, int r, int places) {
    int at_once = MAX(1, CELLS_AT_ONCE / all->pools[r].blocks);
    for (int first = 0; first < places && !plan_is_interrupted(all->plan); first += at_once)
        make_blocks(all, r, draw_cells(all, r, first, MIN(at_once, places - first), places));
}

/* The mean over the patterns of the top cell and of the terminals. */
static Entry close_lattices(const Populations *all) {
    const Telescope *telescope = all->telescope;
    Entry lattice = {0}, closed, *registers = all->closing_registers;
    for (int pattern = 0; pattern < telescope->step.patterns; pattern++) {
        all->kernel->emit(&telescope->step, all->conditions, all->registers, pattern, registers);
        all->kernel->run(&telescope->closing, all->conditions, all->plan->level, registers);
        all->kernel->weigh(&telescope->closed, 1, all->conditions, registers, planes_of(&closed));
        entry_add_multiple(&lattice, telescope->pattern_chances[pattern], &closed);
    }
    return lattice;
}

Sums replicate_sums(Populations *all, Design design, uint64_t replicate) {
    const Sampler *sampler = all->sampler;
    int level = all->plan->level;
    all->natural = (Stream){.seed = sampler->seed, .replicate = replicate};
    all->enriching = (Stream){.seed = sampler->seed, .replicate = replicate, .purpose = 1};
    for (int r = sampler->leaf_level + 1; r <= level; r++)
        all->pools[r].blocks = blocks_at(sampler, design, r);
    Pool *top = &all->pools[level];
    double counts[MOST_DEFECTS] = {0}, scale = cells_in(sampler, design);
    top->enriched_count = enriched_in(sampler, design);
    for (int i = 0; i < top->enriched_count; i++) {
        top->enriched[i] = (Enriched){0, DEFECTS[i % LANES]};
        counts[DEFECTS[i % LANES] - 1]++;
    }
    int cells = draw_cells(all, level, 0, 1, 1);
    Sums sums = {0};
    for (int first = 0; first < cells && !plan_is_interrupted(all->plan); first += LANES) {
        Entry controls = decimate(all, level, first);
        all->kernel->accumulate(&all->telescope->copies_term, all->conditions, all->registers,
                                &controls);
        Entry lattices = close_lattices(all);
        for (int i = 0; i < LANES; i++) {
            double mixture = top->blocks;
            for (int d = 0; d < MOST_DEFECTS; d++)
                mixture += counts[d] * top->ratios[first + i].of[d];
            Sums one = {.weight = 1};
            for (int q = 0; q < QUANTITIES; q++) {
                one.quantities[q] = lattices.of[q].lane[i];
                one.controls[q] = controls.of[q].lane[i];
            }
            sums_add(&sums, scale / mixture, &one);
        }
    }
    return sums;
}
