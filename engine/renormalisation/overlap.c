/* Edwards and Anderson's q, by one pass up. An inner spin's mean is linear in the means of 1, s_1,
 * s_2 and s_1 s_2, so the sum of their squares is a quadratic form in those four. A cell adds the
 * squares of its own spins to its copies' forms. In this basis a weak field's q keeps its digits.
 *
 * The blocks of one class may differ in their forms. But a cell's form is linear in each copy's,
 * so the mean over the class serves for them all. */
#include "renormalisation/overlap.h"

#include <string.h>

#include "run/queue.h"

enum { MOST_X = 1024 };

typedef struct {
    Lanes of[SPIN_SLOTS][SPIN_SLOTS];
} Quadratic;

/* Where a block is. Only q needs the form. */
typedef struct {
    Weights *weights;
    Quadratic *squares;
} Block;

/* The blocks of a tier, by their kinds. */
typedef struct {
    size_t kinds; /* 0 where blocks seldom recur */
    bool *is_known;
    Weights *weights;
    Quadratic *squares;
} Cache;

/* What an exact algorithm averages over: one lattice, or those of every class. */
typedef struct {
    const Walk *walk;
    const Realisation *one; /* or NULL */
} Ensemble;

struct Pass {
    const Walk *walk;
    bool with_q;
    int class_tiers;          /* the blocks of these lowest tiers each stand for a class */
    const Variants *variants; /* NULL unless the lattice is drawn as the pass goes */
    Sample sample;
    Frame *frames;
    Quadratic *copies[MOST_TIERS]; /* of the cell in hand */
    Cache caches[MOST_TIERS];
    Overlaps (*by_vacancies)[ENDS]; /* between the terminals */
};

/* Adds a copy's form, whose variables are linear in the cell's: `slopes[j][k]` is that of its kth
 * by the cell's jth. */
static void add_copy(Quadratic *total, const Quadratic *slopes, const Quadratic *copy) {
    for (int j = 0; j < SPIN_SLOTS; j++) {
        Lanes row[SPIN_SLOTS] = {0};
        for (int n = 0; n < SPIN_SLOTS; n++)
            for (int k = 0; k < SPIN_SLOTS; k++)
                lanes_add_product(&row[n], &slopes->of[j][k], &copy->of[k][n]);
        for (int l = 0; l < SPIN_SLOTS; l++)
            for (int n = 0; n < SPIN_SLOTS; n++)
                lanes_add_product(&total->of[j][l], &row[n], &slopes->of[l][n]);
    }
}

/* The form of the cell that a frame has just decimated. */
static Quadratic sum_squares(Frame *frame, const Node *node, const Quadratic *copies) {
    const Tier *tier = &frame->walk->tiers[node->tier];
    int copy_count = node->tier > 1 ? tier->cell->copy_count : 0; /* a bond has no inner spin */
    Quadratic slopes[FIRN_MAX_COPIES], total = {0};
    Lanes spins[SPIN_SLOTS][MAX_CELL_SITES];
    frame_weigh(frame, node);
    for (int j = 0; j < SPIN_SLOTS; j++) {
        Lanes slots[SPIN_SLOTS];
        for (int slot = 0; slot < SPIN_SLOTS; slot++)
            slots[slot] = lanes_of(SPIN_PRODUCTS[j][slot] / SPIN_SLOTS);
        frame_descend(frame, slots);
        for (int site = TERMINALS; site < tier->cell->sites; site++)
            spins[j][site] = frame->means[word_of_site(tier, site)];
        for (int i = 0; i < copy_count; i++)
            for (int k = 0; k < SPIN_SLOTS; k++)
                slopes[i].of[j][k] = mean_of_product(k, frame->flows + (size_t)i * SPIN_SLOTS);
    }
    for (int j = 0; j < SPIN_SLOTS; j++)
        for (int l = 0; l < SPIN_SLOTS; l++)
            for (int site = TERMINALS; site < tier->cell->sites; site++)
                lanes_add_product(&total.of[j][l], &spins[j][site], &spins[l][site]);
    for (int i = 0; i < copy_count; i++)
        add_copy(&total, &slopes[i], &copies[i]);
    return total;
}

static Block find_block(Pass *pass, const Node *node, Block room);

static Frame *decimate(Pass *pass, const Node *node) {
    Frame *frame = &pass->frames[node->tier];
    for (int i = 0; i < frame->walk->tiers[node->tier].cell->copy_count; i++) {
        int32_t pattern;
        Node copy = pass->variants ? variant_copy(pass->variants, &pass->sample, node, i, &pattern)
                                   : node_copy(frame->walk, node, i);
        Weights weights;
        Block room = {&weights, &pass->copies[node->tier][i]};
        Block block = find_block(pass, &copy, room);
        frame_load(frame, i, block.weights);
        if (block.squares != room.squares)
            *room.squares = *block.squares;
    }
    frame_run(frame, node);
    return frame;
}

static void add_member(Pass *pass, const Node *node, double share, Block block) {
    if (plan_is_interrupted(pass->walk->plan))
        return;
    Frame *frame = decimate(pass, node);
    frame_weights(frame, block.weights);
    if (!pass->with_q)
        return;
    Quadratic squares = sum_squares(frame, node, pass->copies[node->tier]);
    for (int j = 0; j < SPIN_SLOTS; j++)
        for (int l = 0; l < SPIN_SLOTS; l++)
            lanes_add(&block.squares->of[j][l], share, &squares.of[j][l]);
}

static void compute_block(Pass *pass, const Node *node, Block block) {
    if (pass->with_q)
        memset(block.squares, 0, sizeof *block.squares);
    if (node->tier > pass->class_tiers || !pass->with_q) {
        add_member(pass, node, 1, block);
        return;
    }
    const Level *listed = &pass->walk->catalogue->levels[node->tier];
    for (int at = listed->last_members[node->block]; at; at = listed->members[at - 1].earlier) {
        Node member = *node;
        member.words = interned(&listed->combinations, at - 1);
        add_member(pass, &member,
                   listed->members[at - 1].multiplicity / listed->multiplicities[node->block],
                   block);
    }
}

/* The block may be made in `room`. */
static Block find_block(Pass *pass, const Node *node, Block room) {
    const Cache *cache = &pass->caches[node->tier];
    if (node->tier == 0) {
        bond_weights(pass->frames, node, room.weights);
        return room;
    }
    if (cache->kinds == 0) {
        compute_block(pass, node, room);
        return room;
    }
    int64_t kind = node_kind(node);
    Block kept = {&cache->weights[kind], pass->with_q ? &cache->squares[kind] : room.squares};
    if (!cache->is_known[kind])
        compute_block(pass, node, kept);
    cache->is_known[kind] = true;
    return kept;
}

/* Sums over the terminals of a block. */
static Overlaps close_block(Pass *pass, int block, int variant, int ends) {
    const int32_t words[] = {ends, block};
    Node root = walk_root(pass->walk, words);
    root.variant = variant;
    Frame *frame = decimate(pass, &root);
    Overlaps made = {0};
    if (pass->with_q)
        made.of[OVERLAP_Q] = sum_squares(frame, &root, pass->copies[root.tier]).of[ONE][ONE];
    if (ends)
        return made;
    frame_weigh(frame, &root);
    frame_descend(frame, (Lanes[SPIN_SLOTS]){lanes_of(1)});
    Lanes *G = &made.of[OVERLAP_G];
    *G = mean_of_product(BOTH_SPINS, frame->flows);
    for (int i = 0; i < LANES; i++)
        G->lane[i] = tidy_mean(G->lane[i]);
    made.of[OVERLAP_G2] = lanes_times(G, G);
    return made;
}

/* G and G2 are conditional on occupied terminals, so the terminals' chances weigh q alone. */
static void add_closed(Overlaps *mean, double chance, const Overlaps *closed, int ends, double x) {
    lanes_add(&mean->of[OVERLAP_Q], chance * pattern_chance(TERMINALS, count_bits(ends), x),
              &closed->of[OVERLAP_Q]);
    for (int i = OVERLAP_G; i < OVERLAPS && !ends; i++)
        lanes_add(&mean->of[i], chance, &closed->of[i]);
}

static Pass *pass_with(const Walk *walk, bool with_q, int class_tiers) {
    Scope *scope = walk->plan->scope;
    Pass *pass = NEW(scope, 1, Pass);
    *pass = (Pass){walk, with_q, class_tiers, .frames = frames_new(walk)};
    for (int t = 1; t <= walk->top; t++)
        pass->copies[t] = NEW(scope, walk->tiers[t].cell->copy_count, Quadratic);
    return pass;
}

/* The block between the terminals never recurs, and nor does the root. */
static void keep_tier(Pass *pass, int tier, int64_t blocks) {
    if (tier >= pass->walk->top - 1 || blocks == 0)
        return;
    Scope *scope = pass->walk->plan->scope;
    size_t kinds = blocks * ENDS;
    pass->caches[tier] = (Cache){kinds, NEW(scope, kinds, bool), NEW(scope, kinds, Weights),
                                 pass->with_q ? NEW(scope, kinds, Quadratic) : NULL};
}

static void forget_above(Pass *pass, int tier) {
    for (Cache *cache = &pass->caches[tier + 1]; cache < pass->caches + pass->walk->top; cache++)
        if (cache->kinds > 0)
            memset(cache->is_known, false, cache->kinds);
}

void pass_begin(Pass *pass, const Conditions *conditions) {
    frames_begin(pass->frames, conditions);
    forget_above(pass, 0);
}

/* ---- Random lattices. ---- */

Pass *pass_new(const Variants *variants, bool with_q) {
    const Walk *walk = variants->walk;
    Pass *pass = pass_with(walk, with_q, variants->leaf_tier);
    pass->variants = variants;
    for (int t = 1; t < walk->top; t++)
        keep_tier(pass, t, variants_kept(variants, t));
    for (int t = 0; t <= walk->top && plan_has_random_bonds(walk->plan); t++)
        pass->frames[t].sample = &pass->sample;
    return pass;
}

Overlaps pass_average(Pass *pass, Sample sample) {
    int count = pass->variants->counts[pass->walk->top];
    Overlaps mean = {0};
    pass->sample = sample;
    forget_above(pass, pass->class_tiers);
    for (int variant = 0; variant < count; variant++) {
        for (int ends = 0; ends < (pass->with_q && sample.x > 0 ? ENDS : 1); ends++) {
            Overlaps closed = close_block(pass, 0, variant, ends);
            add_closed(&mean, 1.0 / count, &closed, ends, sample.x);
        }
    }
    return mean;
}

/* ---- The exact algorithms. ---- */

static int inner_sites_of(const Plan *plan) {
    return (int)plan->sizes[plan->level].sites - TERMINALS;
}

static void sum_classes(const Plan *plan, Pass *pass) {
    const Level *listed = &pass->walk->catalogue->levels[plan->level];
    memset(pass->by_vacancies, 0, (inner_sites_of(plan) + 1) * sizeof *pass->by_vacancies);
    for (int block = 0; block < listed->blocks.count; block++) {
        for (int ends = 0; ends < (pass->with_q ? ENDS : 1); ends++) {
            Overlaps closed = close_block(pass, block, 0, ends);
            for (int i = 0; i < OVERLAPS; i++)
                lanes_add(&pass->by_vacancies[listed->vacancies[block]][ends].of[i],
                          listed->multiplicities[block], &closed.of[i]);
        }
    }
}

static Overlaps average(const Plan *plan, const Pass *pass, double x) {
    Overlaps mean = {0};
    for (int vacancies = 0; vacancies <= inner_sites_of(plan); vacancies++) {
        double chance = pattern_chance(inner_sites_of(plan), vacancies, x);
        for (int ends = 0; ends < ENDS; ends++)
            add_closed(&mean, chance, &pass->by_vacancies[vacancies][ends], ends, x);
    }
    return mean;
}

/* The result is [point][x][overlap], for the whole lattice. */
static void work(const Plan *plan, Conditions *conditions, void *pass, const Task *task,
                 double *result) {
    const Realisation *one = ((const Ensemble *)plan->data)->one;
    pass_begin(pass, conditions);
    if (!one)
        sum_classes(plan, pass);
    for (size_t x = 0; x < plan->x_count; x++) {
        Overlaps found = one ? close_block(pass, one->block, 0, one->terminal_pattern)
                             : average(plan, pass, plan->x[x]);
        for (size_t lane = 0; lane < task->points; lane++)
            for (int i = 0; i < OVERLAPS; i++)
                result[(lane * plan->x_count + x) * OVERLAPS + i] = found.of[i].lane[lane];
    }
}

static void *make_workspace(Plan *plan) {
    const Ensemble *ensemble = plan->data;
    const Walk *walk = ensemble->walk;
    Pass *pass = pass_with(walk, wants_overlap(plan, OVERLAP_Q), ensemble->one ? 0 : plan->level);
    for (int t = 1; t < walk->top; t++)
        if (!ensemble->one || (!walk->bonds && walk->tiers[t].blocks <= MOST_BLOCKS_KEPT))
            keep_tier(pass, t, walk->tiers[t].blocks);
    if (!ensemble->one)
        pass->by_vacancies =
            scope_allocate(plan->scope, inner_sites_of(plan) + 1, sizeof *pass->by_vacancies);
    return pass;
}

static void prepare(Plan *plan) {
    const Ensemble *ensemble = plan->data;
    plan_points(plan, walk_cost(ensemble->walk) * (wants_overlap(plan, OVERLAP_Q) ? 2 * ENDS : 1));
    plan->part->stride = plan->part->task_points * plan->x_count * OVERLAPS;
}

static void absorb(void *context, const Task *task, const double *result) {
    const Plan *plan = context;
    Place place = place_of(plan->sweep, task->first_point);
    for (size_t point = 0; point < task->points; point++, place_advance(plan->sweep, &place)) {
        for (size_t x = 0; x < plan->x_count; x++, result += OVERLAPS) {
            Row row = row_at(plan, place, x);
            record_overlaps(plan, &row, result, NULL);
        }
    }
}

static void drive(Plan *plan) {
    queue_points(plan->part, plan->sweep->points, absorb, plan);
}

void plan_overlap_of_one(Plan *plan) {
    static const Algorithm OF_ONE = {1, LANES, prepare, make_workspace, work, drive};
    Realisation *one = NEW(plan->scope, 1, Realisation);
    *one = realisation_new(plan->scope, &plan->sweep->terms, plan->cell, plan->level,
                           argument_for(plan->sweep->request, &LIST_VACANT));
    plan->vacancies = one->vacancies;
    if (*plan->x == 1)
        one->block = catalogue_add_empty(one->catalogue, plan->level);
    Ensemble *ensemble = plan->data = NEW(plan->scope, 1, Ensemble);
    *ensemble = (Ensemble){walk_new(plan, one->catalogue), one};
    plan_with(plan, &OF_ONE);
}

void plan_overlap_of_classes(Plan *plan, const Catalogue *classes) {
    static const Algorithm OF_CLASSES = {MOST_X, LANES, prepare, make_workspace, work, drive};
    Ensemble *ensemble = plan->data = NEW(plan->scope, 1, Ensemble);
    ensemble->walk = walk_new(plan, classes);
    plan_with(plan, &OF_CLASSES);
}

void plan_overlap(const Request *request, Part *part) {
    plan_overlap_of_one(plan_begin(request, part));
}
