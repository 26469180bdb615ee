/* Belief propagation on the tree of cells: one pass up keeps each block's weights, and one pass
 * down hands each cell the chances of its terminals' states.
 *
 * For the correlations with one spin, the first lane takes it as up and the second as down. By
 * Bayes' rule, that changes the chances of the mixes in the cells that hold it, and in no other. */
#include "renormalisation/marginals.h"

#include <math.h>

#include "renormalisation/walk.h"

enum { NODES_PER_REPORT = 1 << 14 };

/* One lane of Weights. */
typedef struct {
    double energy[SPIN_SLOTS], entropy[SPIN_SLOTS];
} Kept;

typedef struct {
    const Request *request;
    Marginals out;
    Run run;
    const Walk *walk;
    Frame *frames;
    Kept *kept[MOST_TIERS];
    bool *is_kept[MOST_TIERS];
    Lanes *likelihoods[MOST_TIERS]; /* of each register: the chance of the taken spin, given it */
    double sign;                    /* of the field */
    int64_t visits;
} Pass;

static void note_visit(Pass *pass, double fraction) {
    const FirnWatch *watch = pass->run.escape.watch;
    if (++pass->visits % NODES_PER_REPORT)
        return;
    abandon_if_interrupted(&pass->run.escape);
    if (watch && watch->progress && !watch->progress(watch->context, fraction))
        abandon(&pass->run.escape, FIRN_STOPPED);
}

static double share_before(const Pass *pass, const Node *node) {
    return (double)node->place / (double)pass->walk->tiers[node->tier].nodes;
}

static void find_weights(Pass *pass, const Node *node, Weights *weights);

static Frame *decimate(Pass *pass, const Node *node) {
    Frame *frame = &pass->frames[node->tier];
    for (int i = 0; i < pass->walk->tiers[node->tier].cell->copy_count; i++) {
        Node copy = node_copy(pass->walk, node, i);
        Weights weights;
        find_weights(pass, &copy, &weights);
        frame_load(frame, i, &weights);
    }
    frame_run(frame, node);
    return frame;
}

static void find_weights(Pass *pass, const Node *node, Weights *weights) {
    if (node->tier == 0) {
        bond_weights(pass->frames, node, weights);
        return;
    }
    int64_t key = pass->walk->bonds ? node->place : node_kind(node);
    Kept *kept = &pass->kept[node->tier][key];
    if (!pass->is_kept[node->tier][key]) {
        note_visit(pass, share_before(pass, node) / 2);
        frame_weights(decimate(pass, node), weights);
        for (int slot = 0; slot < SPIN_SLOTS; slot++) {
            kept->energy[slot] = weights->energy[slot].lane[0];
            kept->entropy[slot] = weights->entropy[slot].lane[0];
        }
        pass->is_kept[node->tier][key] = true;
    }
    for (int slot = 0; slot < SPIN_SLOTS; slot++) {
        weights->energy[slot] = lanes_of(kept->energy[slot]);
        weights->entropy[slot] = lanes_of(kept->entropy[slot]);
    }
}

/* ---- Taking one spin as given ---- */

static Lanes likelihood_of(const Pass *pass, const Node *node, const Sum *sum) {
    const Tier *tier = &pass->walk->tiers[node->tier];
    const int32_t *words = interned(&pass->frames[node->tier].resolved->terms, sum->term);
    int64_t site = TERMINALS + pass->out.from - node->first_site;
    int spin = site < tier->cell->sites ? words[word_of_site(tier, (int)site)] : 0;
    Lanes likelihood = {{spin >= 0, spin <= 0}};
    for (int i = 0; i < sum->count; i++)
        likelihood = lanes_times(
            &likelihood, &pass->likelihoods[node->tier][operand_register(sum->operands[i])]);
    return likelihood;
}

/* Makes the chances in a node's frame those given the spin. Its copies' likelihoods are known. */
static void apply_bayes(Pass *pass, const Node *node) {
    Frame *frame = &pass->frames[node->tier];
    const Circuit *circuit = &frame->resolved->circuit;
    for (int m = 0; m < circuit->mix_count; m++) {
        const Mix *mix = &circuit->mixes[m];
        Chances *chances = &frame->chances[m];
        Lanes first = likelihood_of(pass, node, &mix->first);
        Lanes second = likelihood_of(pass, node, &mix->second);
        for (int i = 0; i < LANES; i++) {
            double a = chances->first.lane[i] * first.lane[i];
            double b = chances->second.lane[i] * second.lane[i];
            chances->first.lane[i] = a > 0 ? a / (a + b) : 0;
            chances->second.lane[i] = b > 0 ? b / (a + b) : 0;
            pass->likelihoods[node->tier][mix->target].lane[i] = a + b;
        }
    }
}

/* The likelihood of each of a node's slots. */
static void find_likelihoods(Pass *pass, const Node *node, Lanes slots[SPIN_SLOTS]) {
    if (!node_holds(pass->walk, node, pass->out.from)) {
        for (int slot = 0; slot < SPIN_SLOTS; slot++)
            slots[slot] = lanes_of(1);
        return;
    }
    for (int i = 0; i < pass->walk->tiers[node->tier].cell->copy_count; i++) {
        Node copy = node_copy(pass->walk, node, i);
        find_likelihoods(pass, &copy, pass->likelihoods[node->tier] + (size_t)i * SPIN_SLOTS);
    }
    Frame *frame = decimate(pass, node);
    frame_weigh(frame, node);
    apply_bayes(pass, node);
    for (int slot = 0; slot < SPIN_SLOTS; slot++)
        slots[slot] = likelihood_of(pass, node, &frame->resolved->circuit.outputs[slot]);
}

/* ---- The pass down ---- */

static void write_means(const Pass *pass, const Node *node, const Lanes *means) {
    const Tier *tier = &pass->walk->tiers[node->tier];
    for (int site = TERMINALS; pass->out.sites && site < tier->cell->sites; site++) {
        const double *mean = means[word_of_site(tier, site)].lane;
        pass->out.sites[node->first_site + site - TERMINALS] =
            tidy_mean(pass->out.from == NO_SITE ? pass->sign * mean[0] : mean[0] - mean[1]);
    }
    for (int i = 0; pass->out.bonds && i < tier->cell->bond_count; i++)
        pass->out.bonds[node_bond(tier, node, i)] =
            tidy_mean(means[TERM_COUPLINGS + tier->pairs->of_bond[i]].lane[0]);
}

static void descend(Pass *pass, const Node *node, const Lanes slots[SPIN_SLOTS]) {
    if (node->tier == 0) {
        if (pass->out.bonds)
            pass->out.bonds[node->first_bond] =
                node->ends ? 0 : tidy_mean(mean_of_product(BOTH_SPINS, slots).lane[0]);
        return;
    }
    note_visit(pass, (1 + share_before(pass, node)) / 2);
    Frame *frame = decimate(pass, node);
    frame_weigh(frame, node);
    if (node_holds(pass->walk, node, pass->out.from))
        apply_bayes(pass, node);
    frame_descend(frame, slots);
    write_means(pass, node, frame->means);
    for (int i = 0; i < pass->walk->tiers[node->tier].cell->copy_count; i++) {
        Node copy = node_copy(pass->walk, node, i);
        descend(pass, &copy, frame->flows + (size_t)i * SPIN_SLOTS);
    }
}

static void both_passes(void *context) {
    Pass *pass = context;
    Part *part = &pass->run.part;
    *part = (Part){.run = &pass->run, .scope = {.escape = &pass->run.escape}};
    Plan *plan = plan_begin(pass->request, part);
    Realisation realisation =
        realisation_new(plan->scope, &plan->sweep->terms, plan->cell, plan->level,
                        argument_for(pass->request, &LIST_VACANT));
    const Walk *walk = pass->walk = walk_new(plan, realisation.catalogue);
    for (int t = 1; t <= walk->top; t++) {
        size_t keys = walk->bonds ? walk->tiers[t].nodes : (int64_t)walk->tiers[t].blocks * ENDS;
        pass->kept[t] = NEW(plan->scope, keys, Kept);
        pass->is_kept[t] = NEW(plan->scope, keys, bool);
        pass->likelihoods[t] = NEW(plan->scope, walk->most_registers, Lanes);
    }
    Conditions conditions = conditions_new(plan);
    conditions_set(plan, &conditions, 0, 1);
    frames_begin(pass->frames = frames_new(walk), &conditions);
    double h = *plan->sweep->h.values;
    pass->sign = (h > 0) - (h < 0);

    const int32_t words[] = {realisation.terminal_pattern, realisation.block};
    Node root = walk_root(walk, words);
    Lanes slots[SPIN_SLOTS];
    find_likelihoods(pass, &root, slots);
    for (int slot = 1; slot < SPIN_SLOTS; slot++)
        slots[slot] = lanes_of(0);
    descend(pass, &root, slots);
    if (pass->out.from != NO_SITE) /* 1 but for rounding, or 0 at a vacancy */
        pass->out.sites[pass->out.from] = round(pass->out.sites[pass->out.from]);
}

FirnStatus find_marginals(const Request *request, const Marginals *marginals,
                          const FirnWatch *watch) {
    Pass pass = {.request = request, .out = *marginals};
    run_open(&pass.run, (Job){0}, watch);
    FirnStatus status = attempt(&pass.run.escape, both_passes, &pass);
    run_close(&pass.run);
    return status;
}
