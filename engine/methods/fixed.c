/* One realisation of the disorder: given vacancies, and perhaps given bonds, summed exactly. */
#include "renormalisation/observables.h"
#include "renormalisation/overlap.h"
#include "renormalisation/solver.h"
#include "renormalisation/walk.h"

static Realisation *realise(Plan *plan) {
    Realisation *realisation = NEW(plan->scope, 1, Realisation);
    *realisation = realisation_new(plan->scope, &plan->sweep->terms, plan->cell, plan->level,
                                   argument_for(plan->sweep->request, &LIST_VACANT));
    plan->vacancies = realisation->vacancies;
    return realisation;
}

static void write_total(const Plan *plan, const Conditions *conditions, const Entry *total,
                        const Task *task, double *result) {
    double spins = plan_spins(plan, 0);
    for (size_t lane = 0; lane < task->points; lane++)
        per_spin(conditions, total, (int)lane, spins, result + lane * QUANTITIES);
}

static void prepare(Plan *plan) {
    const Realisation *realisation = plan->data = realise(plan);
    plan_points(plan, solver_cost(realisation->catalogue, plan->level));
}

static void *make_workspace(Plan *plan) {
    const Realisation *realisation = plan->data;
    return solver_new(plan, realisation->catalogue, plan->level);
}

static void work(const Plan *plan, Conditions *conditions, void *solver, const Task *task,
                 double *result) {
    const Realisation *realisation = plan->data;
    solver_begin(solver, conditions);
    Entry total;
    plan->sweep->kernel->emit(&realisation->catalogue->closing, conditions,
                              solver_close(solver, plan->level, realisation->block),
                              realisation->terminal_pattern, &total);
    write_total(plan, conditions, &total, task, result);
}

/* ---- With given bonds no two blocks are alike, so each is computed in its place. ---- */

typedef struct {
    const Walk *walk;
    int32_t root[BLOCK_COPIES + 1];
} Bonded;

static void prepare_bonded(Plan *plan) {
    const Realisation *realisation = realise(plan);
    Bonded *bonded = plan->data = NEW(plan->scope, 1, Bonded);
    *bonded = (Bonded){walk_new(plan, realisation->catalogue),
                       {realisation->terminal_pattern, realisation->block}};
    plan_points(plan, walk_cost(bonded->walk));
}

static void *make_frames(Plan *plan) {
    const Bonded *bonded = plan->data;
    return frames_new(bonded->walk);
}

static void decimate(Frame *frames, const Node *node) {
    Frame *frame = &frames[node->tier];
    const Walk *walk = frame->walk;
    for (int i = 0; i < walk->tiers[node->tier].cell->copy_count; i++) {
        Node copy = node_copy(walk, node, i);
        if (copy.tier == 0) {
            Weights weights;
            bond_weights(frames, &copy, &weights);
            frame_load(frame, i, &weights);
        } else if (!plan_is_interrupted(walk->plan)) {
            decimate(frames, &copy);
            frame_emit(frame - 1, frame->registers + (size_t)i * SPIN_SLOTS);
        }
    }
    frame_run(frame, node);
}

static void work_bonded(const Plan *plan, Conditions *conditions, void *workspace, const Task *task,
                        double *result) {
    const Bonded *bonded = plan->data;
    Frame *frames = workspace;
    Node root = walk_root(bonded->walk, bonded->root);
    Entry totals[SPIN_SLOTS];
    frames_begin(frames, conditions);
    decimate(frames, &root);
    frame_emit(&frames[root.tier], totals);
    write_total(plan, conditions, totals, task, result);
}

static void plan_part(const Request *request, Part *part) {
    static const Algorithm FIXED = {1, LANES, prepare, make_workspace, work, drive_points};
    static const Algorithm BONDED = {1,           LANES,       prepare_bonded,
                                     make_frames, work_bonded, drive_points};
    plan_with(plan_begin(request, part),
              argument_for(request, &LIST_BONDS)->count ? &BONDED : &FIXED);
}

const Method method_fixed = {
    .name = "fixed",
    .option = "dilution",
    .parameters = {LATTICE_PARAMETERS(AXIS_NO_X), &LIST_VACANT, &LIST_BONDS},
    .outputs = OBSERVABLES,
    .has_cell = true,
    .is_one_lattice = true,
    .limit = &PATTERN_LIMIT,
    .plan = plan_part,
    .cost = sites_of_case,
    .plan_extras = plan_overlap,
};
