/* Edwards and Anderson's q, by one pass up. An inner spin's mean is linear in the means of 1, s_1,
 * s_2 and s_1 s_2, so the sum of their squares is a quadratic form in those four. A cell adds the
 * squares of its own spins to its copies' forms. In this basis a weak field's q keeps its digits.
 *
 * The blocks of one class may differ in their forms. But a cell's form is linear in each copy's,
 * so the mean over the class serves for them all. */
#include "renormalisation/overlap.h"

#include <string.h>

#include "renormalisation/classes.h"
#include "renormalisation/observables.h"
#include "renormalisation/walk.h"
#include "run/queue.h"

enum { MOST_X = 1024 };

typedef struct {
    Lanes of[SPIN_SLOTS][SPIN_SLOTS];
} Quadratic;

typedef struct {
    Weights weights;
    Quadratic squares;
} Block;

/* The lattices to average over: one, or those of every class. */
typedef struct {
    const Walk *walk;
    Realisation one;
    bool has_classes, with_q;
} Ensemble;

typedef struct {
    Lanes of[OVERLAPS];
} Overlaps;

typedef struct {
    const Ensemble *ensemble;
    Frame *frames;
    Quadratic *copies[MOST_TIERS]; /* of the cell in hand */
    Block *kept[MOST_TIERS];       /* NULL for a tier whose blocks seldom recur */
    bool *is_kept[MOST_TIERS];
    Overlaps (*by_vacancies)[ENDS]; /* between the terminals */
} Workspace;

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

static const Block *find_block(Workspace *workspace, const Node *node, Block *room);

static Frame *decimate(Workspace *workspace, const Node *node) {
    Frame *frame = &workspace->frames[node->tier];
    for (int i = 0; i < frame->walk->tiers[node->tier].cell->copy_count; i++) {
        Node copy = node_copy(frame->walk, node, i);
        Block room;
        const Block *block = find_block(workspace, &copy, &room);
        frame_load(frame, i, &block->weights);
        if (copy.tier > 0)
            workspace->copies[node->tier][i] = block->squares;
    }
    frame_run(frame, node);
    return frame;
}

static void add_member(Workspace *workspace, const Node *node, double share, Block *block) {
    if (plan_is_interrupted(workspace->ensemble->walk->plan))
        return;
    Frame *frame = decimate(workspace, node);
    frame_weights(frame, &block->weights);
    if (!workspace->ensemble->with_q)
        return;
    Quadratic squares = sum_squares(frame, node, workspace->copies[node->tier]);
    for (int j = 0; j < SPIN_SLOTS; j++)
        for (int l = 0; l < SPIN_SLOTS; l++)
            lanes_add(&block->squares.of[j][l], share, &squares.of[j][l]);
}

static void compute_block(Workspace *workspace, const Node *node, Block *block) {
    const Ensemble *ensemble = workspace->ensemble;
    memset(block, 0, sizeof *block);
    if (!ensemble->has_classes || !ensemble->with_q) {
        add_member(workspace, node, 1, block);
        return;
    }
    const Level *listed = &ensemble->walk->catalogue->levels[node->tier];
    for (int at = listed->last_members[node->block]; at; at = listed->members[at - 1].earlier) {
        Node member = *node;
        member.words = interned(&listed->combinations, at - 1);
        add_member(workspace, &member,
                   listed->members[at - 1].multiplicity / listed->multiplicities[node->block],
                   block);
    }
}

/* The block may be made in `room`. */
static const Block *find_block(Workspace *workspace, const Node *node, Block *room) {
    if (node->tier == 0) {
        bond_weights(workspace->frames, node, &room->weights);
        return room;
    }
    if (!workspace->kept[node->tier]) {
        compute_block(workspace, node, room);
        return room;
    }
    Block *kept = &workspace->kept[node->tier][node_kind(node)];
    if (!workspace->is_kept[node->tier][node_kind(node)])
        compute_block(workspace, node, kept);
    workspace->is_kept[node->tier][node_kind(node)] = true;
    return kept;
}

/* Sums over the terminals of a block. */
static Overlaps close_block(Workspace *workspace, int block, int ends) {
    const int32_t words[] = {ends, block};
    Node root = walk_root(workspace->ensemble->walk, words);
    Frame *frame = decimate(workspace, &root);
    Overlaps made = {0};
    if (workspace->ensemble->with_q)
        made.of[OVERLAP_Q] = sum_squares(frame, &root, workspace->copies[root.tier]).of[ONE][ONE];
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

static int inner_sites_of(const Plan *plan) {
    return (int)plan->sizes[plan->level].sites - TERMINALS;
}

static void sum_classes(const Plan *plan, Workspace *workspace) {
    const Ensemble *ensemble = plan->data;
    const Level *listed = &ensemble->walk->catalogue->levels[plan->level];
    memset(workspace->by_vacancies, 0,
           (inner_sites_of(plan) + 1) * sizeof *workspace->by_vacancies);
    for (int block = 0; block < listed->blocks.count; block++) {
        for (int ends = 0; ends < (ensemble->with_q ? ENDS : 1); ends++) {
            Overlaps closed = close_block(workspace, block, ends);
            for (int i = 0; i < OVERLAPS; i++)
                lanes_add(&workspace->by_vacancies[listed->vacancies[block]][ends].of[i],
                          listed->multiplicities[block], &closed.of[i]);
        }
    }
}

/* G and G2 are conditional on occupied terminals, so the terminals' chances weigh q alone. */
static Overlaps average(const Plan *plan, const Workspace *workspace, double x) {
    Overlaps mean = {0};
    for (int vacancies = 0; vacancies <= inner_sites_of(plan); vacancies++) {
        const Overlaps *sums = workspace->by_vacancies[vacancies];
        double chance = pattern_chance(inner_sites_of(plan), vacancies, x);
        for (int ends = 0; ends < ENDS; ends++)
            lanes_add(&mean.of[OVERLAP_Q], chance * pattern_chance(TERMINALS, count_bits(ends), x),
                      &sums[ends].of[OVERLAP_Q]);
        for (int i = OVERLAP_G; i < OVERLAPS; i++)
            lanes_add(&mean.of[i], chance, &sums->of[i]);
    }
    return mean;
}

/* The result is [point][x][overlap], for the whole lattice. */
static void work(const Plan *plan, Conditions *conditions, void *context, const Task *task,
                 double *result) {
    const Ensemble *ensemble = plan->data;
    const Walk *walk = ensemble->walk;
    Workspace *workspace = context;
    frames_begin(workspace->frames, conditions);
    for (int t = 0; t < walk->top; t++)
        if (workspace->kept[t])
            memset(workspace->is_kept[t], false, (size_t)walk->tiers[t].blocks * ENDS);
    if (ensemble->has_classes)
        sum_classes(plan, workspace);
    for (size_t x = 0; x < plan->x_count; x++) {
        Overlaps found = ensemble->has_classes ? average(plan, workspace, plan->x[x])
                                               : close_block(workspace, ensemble->one.block,
                                                             ensemble->one.terminal_pattern);
        for (size_t lane = 0; lane < task->points; lane++)
            for (int i = 0; i < OVERLAPS; i++)
                result[(lane * plan->x_count + x) * OVERLAPS + i] = found.of[i].lane[lane];
    }
}

static void *make_workspace(Plan *plan) {
    const Ensemble *ensemble = plan->data;
    const Walk *walk = ensemble->walk;
    Workspace *workspace = NEW(plan->scope, 1, Workspace);
    *workspace = (Workspace){.ensemble = ensemble, .frames = frames_new(walk)};
    for (int t = 1; t <= walk->top; t++) {
        const Tier *tier = &walk->tiers[t];
        workspace->copies[t] = NEW(plan->scope, tier->cell->copy_count, Quadratic);
        bool recurs = ensemble->has_classes || (!walk->bonds && tier->blocks <= MOST_BLOCKS_KEPT);
        if (recurs && t < walk->top - 1) {
            workspace->kept[t] = NEW(plan->scope, (size_t)tier->blocks * ENDS, Block);
            workspace->is_kept[t] = NEW(plan->scope, (size_t)tier->blocks * ENDS, bool);
        }
    }
    if (ensemble->has_classes)
        workspace->by_vacancies =
            scope_allocate(plan->scope, inner_sites_of(plan) + 1, sizeof *workspace->by_vacancies);
    return workspace;
}

static void prepare(Plan *plan) {
    const Ensemble *ensemble = plan->data;
    plan_points(plan, walk_cost(ensemble->walk) * (ensemble->with_q ? 2 * ENDS : 1));
    plan->part->stride = plan->part->task_points * plan->x_count * OVERLAPS;
}

static void absorb(void *context, const Task *task, const double *result) {
    const Plan *plan = context;
    Place place = place_of(plan->sweep, task->first_point);
    for (size_t point = 0; point < task->points; point++, place_advance(plan->sweep, &place)) {
        for (size_t x = 0; x < plan->x_count; x++, result += OVERLAPS) {
            Row row = row_at(plan, place, x);
            record_overlaps(plan, &row, result);
        }
    }
}

static void drive(Plan *plan) {
    queue_points(plan->part, plan->sweep->points, absorb, plan);
}

bool wants_overlap(const Request *request) {
    const bool *wanted = request->wanted + FIRN_OBSERVABLES;
    return request->method->outputs == OBSERVABLES &&
           (wanted[OVERLAP_Q] || wanted[OVERLAP_G] || wanted[OVERLAP_G2]);
}

void plan_overlap(const Request *request, Part *part) {
    static const Algorithm OF_ONE = {1, LANES, prepare, make_workspace, work, drive};
    static const Algorithm OF_CLASSES = {MOST_X, LANES, prepare, make_workspace, work, drive};
    Plan *plan = plan_begin(request, part);
    Ensemble *ensemble = plan->data = NEW(plan->scope, 1, Ensemble);
    Interner *terms = &plan->sweep->terms;
    ensemble->with_q = request->wanted[FIRN_OBSERVABLES + OVERLAP_Q];
    ensemble->one = realisation_new(plan->scope, terms, plan->cell, plan->level,
                                    argument_for(request, &LIST_VACANT));
    plan->vacancies = ensemble->one.vacancies;
    Catalogue *catalogue = ensemble->one.catalogue;
    if (!request->method->is_one_lattice) {
        Catalogue *classes = catalogue_new(plan->scope, terms, plan->cell);
        classes->lists_members = ensemble->with_q;
        ensemble->has_classes =
            cell_branches(plan->cell) == 1 && classes_reach(classes, plan->level);
        if (ensemble->has_classes)
            catalogue = classes;
        else if (*plan->x == 1)
            ensemble->one.block = catalogue_add_empty(catalogue, plan->level);
        else if (*plan->x > 0)
            refuse(request, part,
                   "q, G and G2 need an exact average, but this level is sampled; "
                   "average them over some lattices from the dilution's :sample");
    }
    ensemble->walk = walk_new(plan, catalogue);
    plan_with(plan, ensemble->has_classes ? &OF_CLASSES : &OF_ONE);
}
