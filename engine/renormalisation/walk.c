#include "renormalisation/walk.h"

#include <float.h>
#include <math.h>
#include <string.h>

const double SPIN_PRODUCTS[SPIN_SLOTS][SPIN_SLOTS] = {
    [ONE] = {1, 1, 1, 1},
    [FIRST_SPIN] = {1, 1, -1, -1},
    [SECOND_SPIN] = {1, -1, 1, -1},
    [BOTH_SPINS] = {1, -1, -1, 1},
};

/* Compiles a tier's circuits for one pattern. */
static void resolve(Walk *walk, Tier *tier, int pattern) {
    Scope *scope = walk->plan->scope;
    if (tier->circuits[pattern])
        return;
    tier->circuits[pattern] = NEW(scope, ENDS, Resolved);
    for (int ends = 0; ends < ENDS; ends++) {
        Resolved *resolved = &tier->circuits[pattern][ends];
        resolved->terms.scope = scope;
        resolved->circuit =
            circuit_by_site(scope, &resolved->terms, &tier->pairs->cell, pattern, ends);
        walk->most_registers = MAX(walk->most_registers, resolved->circuit.registers);
        walk->most_terms = MAX(walk->most_terms, resolved->terms.count);
    }
}

static Tier tier_of(Scope *scope, const LatticeCell *cell) {
    return (Tier){.cell = cell,
                  .pairs = pairs_new(scope, cell),
                  .circuits = NEW(scope, cell_patterns(cell), Resolved *)};
}

static Tier bundle_of(Walk *walk, int branches) {
    Scope *scope = walk->plan->scope;
    Tier bundle = tier_of(scope, bundle_new(scope, walk->plan->cell, branches));
    bundle.is_bundle = true;
    resolve(walk, &bundle, 0);
    return bundle;
}

static void add_tier(Walk *walk, Tier tier, int level, int blocks) {
    const Tier *below = &walk->tiers[walk->top];
    int64_t copies = tier.cell->copy_count;
    tier.level = level;
    tier.blocks = blocks;
    tier.own_sites = tier.is_bundle ? copies * below->own_sites : cell_inner_sites(tier.cell);
    tier.lower_sites = copies * (below->lower_sites + (tier.is_bundle ? 0 : below->own_sites));
    tier.bonds = copies * below->bonds + tier.cell->bond_count;
    walk->tiers[++walk->top] = tier;
}

Walk *walk_new(Plan *plan, const Catalogue *catalogue) {
    static const FirnCopy BLOCK = {2, 3};
    static const LatticeCell CLOSING = {.sites = 2 * TERMINALS, .copy_count = 1, .copies = &BLOCK};
    Walk *walk = NEW(plan->scope, 1, Walk);
    *walk = (Walk){.plan = plan, .catalogue = catalogue, .tiers = {{.blocks = 1, .bonds = 1}}};
    const Argument *bonds = argument_for(plan->sweep->request, &LIST_BONDS);
    walk->bonds = bonds->count ? bonds->values : NULL;

    int branches = cell_branches(plan->cell);
    Tier step = tier_of(plan->scope, plan->cell), closing = tier_of(plan->scope, &CLOSING);
    Tier bundle = bundle_of(walk, branches);
    for (int pattern = 0; pattern < cell_patterns(plan->cell); pattern++)
        if (catalogue->steps[pattern])
            resolve(walk, &step, pattern);
    for (int pattern = 0; pattern < ENDS; pattern++)
        resolve(walk, &closing, pattern);

    for (int level = 1; level <= plan->level; level++) {
        add_tier(walk, step, level, branches * catalogue_count(catalogue, level));
        if (branches > 1)
            add_tier(walk, bundle, level, catalogue_count(catalogue, level));
    }
    closing.nodes = 1;
    add_tier(walk, closing, plan->level, 1);
    for (Tier *tier = &walk->tiers[walk->top]; tier > walk->tiers; tier--)
        tier[-1].nodes = tier->nodes * tier->cell->copy_count;
    return walk;
}

double walk_cost(const Walk *walk) {
    double blocks = 0;
    for (const Tier *tier = walk->tiers + 1; tier <= walk->tiers + walk->top; tier++)
        blocks += walk->bonds ? (double)tier->nodes : tier->blocks;
    return blocks * walk->most_registers;
}

Frame *frames_new(const Walk *walk) {
    Scope *scope = walk->plan->scope;
    Frame *frames = NEW(scope, walk->top + 1, Frame);
    for (Frame *frame = frames; frame <= frames + walk->top; frame++) {
        frame->walk = walk;
        frame->conditions.term_energies = NEW(scope, walk->most_terms, Lanes);
        frame->conditions.term_moments = NEW(scope, walk->most_terms, double);
        frame->registers = NEW(scope, walk->most_registers, Entry);
        frame->chances = NEW(scope, walk->most_registers, Chances);
        frame->flows = NEW(scope, walk->most_registers, Lanes);
        frame->term_flows = NEW(scope, walk->most_terms, Lanes);
    }
    return frames;
}

void frames_begin(Frame *frames, const Conditions *conditions) {
    for (Frame *frame = frames; frame <= frames + frames->walk->top; frame++) {
        Conditions own = *conditions;
        own.term_energies = frame->conditions.term_energies;
        own.term_moments = frame->conditions.term_moments;
        frame->conditions = own;
    }
}

Node walk_root(const Walk *walk, const int32_t words[BLOCK_COPIES + 1]) {
    return (Node){
        .tier = walk->top, .ends = ENDS - 1, .words = words, .first_lower_site = TERMINALS};
}

static int pattern_of(const Tier *tier, const Node *node) {
    return tier->is_bundle ? 0 : node->words[BLOCK_PATTERN];
}

Node node_place(const Walk *walk, const Node *node, int copy) {
    const Tier *tier = &walk->tiers[node->tier], *below = tier - 1;
    FirnCopy sites = tier->cell->copies[copy];
    int vacant = pattern_of(tier, node) << TERMINALS | node->ends;
    Node made = {.tier = node->tier - 1,
                 .ends = (vacant >> sites.first & 1) | (vacant >> sites.second & 1) << 1,
                 .place = node->place * tier->cell->copy_count + copy,
                 .first_bond = node->first_bond + copy * below->bonds};
    if (tier->is_bundle) {
        made.first_site = node->first_site + copy * below->own_sites;
        made.first_lower_site = node->first_lower_site + copy * below->lower_sites;
    } else {
        made.first_site = node->first_lower_site + copy * (below->own_sites + below->lower_sites);
        made.first_lower_site = made.first_site + below->own_sites;
    }
    return made;
}

Node node_copy(const Walk *walk, const Node *node, int copy) {
    const Tier *tier = &walk->tiers[node->tier], *below = tier - 1;
    Node made = node_place(walk, node, copy);
    if (tier->is_bundle) {
        size_t length = branch_words(below->cell);
        made.words = node->words + copy * length;
        bool is_as_first = !memcmp(made.words, node->words, length * sizeof *made.words);
        made.block = node->block * tier->cell->copy_count + (is_as_first ? 0 : copy);
    } else {
        made.block = node->words[BLOCK_COPIES + copy];
        made.words = catalogue_block(walk->catalogue, below->level, made.block);
    }
    return made;
}

bool node_holds(const Walk *walk, const Node *node, int64_t site) {
    const Tier *tier = &walk->tiers[node->tier];
    return site < node->first_lower_site
               ? site >= node->first_site && site < node->first_site + tier->own_sites
               : site < node->first_lower_site + tier->lower_sites;
}

/* Adds a bond's value in each lane's unit. */
static void add_bond(const Frame *frame, const Node *node, int64_t bond, int coupling,
                     Lanes *total) {
    const Conditions *conditions = &frame->conditions;
    if (frame->walk->bonds) {
        lanes_add(total, frame->walk->bonds[bond], &conditions->per_unit);
    } else if (frame->sample) {
        Sample variant = *frame->sample;
        variant.number += node->variant;
        Change change = sample_change(&variant, bond);
        lanes_add(total, change.sign, &conditions->couplings[coupling]);
        lanes_add(total, change.sign * change.noise, &conditions->per_unit);
    } else {
        lanes_add(total, 1, &conditions->couplings[coupling]);
    }
}

void bond_weights(const Frame *frame, const Node *node, Weights *weights) {
    Lanes coupling = {0};
    if (!node->ends)
        add_bond(frame, node, node->first_bond, frame->walk->plan->cell->base_coupling, &coupling);
    for (int slot = 0; slot < SPIN_SLOTS; slot++) {
        Lanes product = lanes_of(SPIN_PRODUCTS[BOTH_SPINS][slot]);
        weights->energy[slot] = lanes_times(&product, &coupling);
        weights->entropy[slot] = lanes_of(0);
    }
}

static void set_terms(Frame *frame, const Node *node) {
    const Tier *tier = &frame->walk->tiers[node->tier];
    const Interner *terms = &frame->resolved->terms;
    int pairs = tier->pairs->cell.bond_count;
    Lanes couplings[MOST_PAIRS];
    memset(couplings, 0, pairs * sizeof *couplings);
    for (int i = 0; i < tier->cell->bond_count; i++)
        add_bond(frame, node, node_bond(tier, node, i), tier->cell->bonds[i].coupling,
                 &couplings[tier->pairs->of_bond[i]]);
    conditions_set_terms(&frame->conditions, terms, couplings, pairs);
}

static const Kernel *kernel_of(const Frame *frame) {
    return frame->walk->plan->sweep->kernel;
}

void frame_run(Frame *frame, const Node *node) {
    const Tier *tier = &frame->walk->tiers[node->tier];
    frame->resolved = &tier->circuits[pattern_of(tier, node)][node->ends];
    set_terms(frame, node);
    kernel_of(frame)->run(&frame->resolved->circuit, &frame->conditions, tier->level,
                          frame->registers);
}

void frame_emit(const Frame *frame, Entry entries[SPIN_SLOTS]) {
    kernel_of(frame)->emit(&frame->resolved->circuit, &frame->conditions, frame->registers, 0,
                           entries);
}

void frame_load(Frame *frame, int copy, const Weights *weights) {
    for (int slot = 0; slot < SPIN_SLOTS; slot++) {
        Entry *entry = &frame->registers[copy * SPIN_SLOTS + slot];
        entry->of[ENERGY] = weights->energy[slot];
        entry->of[ENTROPY] = weights->entropy[slot];
    }
}

/* Without a field, a slot equals its reverse. Rounding would act as a field, which an ordered
 * lattice multiplies by its size. */
static void keep_differences(const Frame *frame, const Entry *entries, Quantity quantity,
                             Lanes kept[SPIN_SLOTS]) {
    for (int i = 0; i < LANES; i++) {
        double values[SPIN_SLOTS];
        for (int slot = 0; slot < SPIN_SLOTS; slot++)
            values[slot] = entries[slot].of[quantity].lane[i];
        if (frame->conditions.field.lane[i] == 0) {
            values[3] = values[0];
            values[2] = values[1];
        }
        double least = MIN(MIN(values[0], values[1]), MIN(values[2], values[3]));
        for (int slot = 0; slot < SPIN_SLOTS; slot++)
            kept[slot].lane[i] = values[slot] - least;
    }
}

void frame_weights(const Frame *frame, Weights *weights) {
    Entry entries[SPIN_SLOTS];
    frame_emit(frame, entries);
    keep_differences(frame, entries, ENERGY, weights->energy);
    keep_differences(frame, entries, ENTROPY, weights->entropy);
}

void frame_weigh(Frame *frame, const Node *node) {
    kernel_of(frame)->find_chances(&frame->resolved->circuit, &frame->conditions,
                                   frame->walk->tiers[node->tier].level, frame->registers,
                                   frame->chances);
}

static void pass_on(Frame *frame, const Sum *sum, Lanes flow) {
    lanes_add(&frame->term_flows[sum->term], 1, &flow);
    for (int i = 0; i < sum->count; i++)
        lanes_add(&frame->flows[operand_register(sum->operands[i])], 1, &flow);
}

void frame_descend(Frame *frame, const Lanes slots[SPIN_SLOTS]) {
    const Circuit *circuit = &frame->resolved->circuit;
    const Interner *terms = &frame->resolved->terms;
    int words = interned_length(terms, 0);
    memset(frame->flows, 0, circuit->registers * sizeof(Lanes));
    memset(frame->term_flows, 0, terms->count * sizeof(Lanes));
    memset(frame->means, 0, words * sizeof(Lanes));
    for (int slot = 0; slot < SPIN_SLOTS; slot++)
        pass_on(frame, &circuit->outputs[slot], slots[slot]);
    for (int i = circuit->mix_count - 1; i >= 0; i--) {
        const Mix *mix = &circuit->mixes[i];
        const Lanes *flow = &frame->flows[mix->target];
        pass_on(frame, &mix->first, lanes_times(flow, &frame->chances[i].first));
        pass_on(frame, &mix->second, lanes_times(flow, &frame->chances[i].second));
    }
    for (int term = 0; term < terms->count; term++) {
        const int32_t *multiples = interned(terms, term);
        for (int word = TERM_COUPLINGS; word < words; word++)
            if (multiples[word])
                lanes_add(&frame->means[word], multiples[word], &frame->term_flows[term]);
    }
}

double tidy_mean(double mean) {
    return fabs(mean) < 4 * DBL_EPSILON ? 0 : MAX(-1, MIN(1, mean));
}
