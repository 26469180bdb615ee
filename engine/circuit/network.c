#include "circuit/network.h"

#include "support/arithmetic.h"

enum { MIX_FIRST, MIX_SECOND, MIX_IS_EVEN, MIX_WORDS };

int network_sum(Network *network, const PartialSum *partial) {
    int32_t words[1 + MAX_OPERANDS];
    words[0] = intern(network->terms, partial->term, TERM_COUPLINGS + network->coupling_count);
    for (int i = 0; i < partial->count; i++) {
        int at = i + 1;
        for (; at > 1 && words[at - 1] > partial->operands[i]; at--)
            words[at] = words[at - 1];
        words[at] = partial->operands[i];
    }
    return intern(&network->sums, words, 1 + partial->count);
}

/* An even register is its own reverse, so its operand is never marked as reversed. */
static bool is_even(const Network *network, int reg) {
    if (reg >= network->inputs)
        return interned(&network->mixes, reg - network->inputs)[MIX_IS_EVEN];
    const Shape *shape = &network->shape;
    int slot = reg % shape->slots;
    int first = spin_of(shape->first[slot]), second = spin_of(shape->second[slot]);
    return shape->symmetry & MIRRORED ? first == -second : first == 0 && second == 0;
}

static int reversed_sum(Network *network, const PartialSum *partial) {
    PartialSum reversed = *partial;
    reversed.term[TERM_MOMENT] = -partial->term[TERM_MOMENT];
    for (int i = 0; i < partial->count; i++)
        reversed.operands[i] ^= !is_even(network, operand_register(partial->operands[i]));
    return network_sum(network, &reversed);
}

/* Orders the pairs of sums, whichever way round they are given. */
static int64_t pair_of(int64_t a, int64_t b) {
    return MIN(a, b) << 32 | MAX(a, b);
}

int32_t network_mix(Network *network, const PartialSum *first, const PartialSum *second) {
    int sum = network_sum(network, first);
    int64_t pair = pair_of(sum, network_sum(network, second)), reverse = INT64_MAX;
    if (network->shape.symmetry & ZERO_FIELD) {
        sum = reversed_sum(network, first);
        reverse = pair_of(sum, reversed_sum(network, second));
    }
    int64_t kept = MIN(pair, reverse);
    int32_t words[MIX_WORDS] = {(int32_t)(kept >> 32), (int32_t)(kept & INT32_MAX),
                                pair == reverse};
    return 2 * (network->inputs + intern(&network->mixes, words, MIX_WORDS)) + (kept != pair);
}

static Sum sum_numbered(const Network *network, int id) {
    const int32_t *words = interned(&network->sums, id);
    return (Sum){words[0], interned_length(&network->sums, id) - 1, words + 1};
}

static int wave_after(const Sum *sum, const int *waves) {
    int wave = 1;
    for (int i = 0; i < sum->count; i++)
        wave = MAX(wave, waves[operand_register(sum->operands[i])] + 1);
    return wave;
}

static Mix *mixes_by_wave(const Network *network) {
    Scope *scope = network->sums.scope;
    int count = network->mixes.count, placed = 0;
    int *waves = NEW(scope, network->inputs + count, int);
    Mix *as_made = NEW(scope, count, Mix), *sorted = NEW(scope, count, Mix);
    for (int i = 0; i < count; i++) {
        const int32_t *words = interned(&network->mixes, i);
        Mix *mix = &as_made[i];
        mix->first = sum_numbered(network, words[MIX_FIRST]);
        mix->second = sum_numbered(network, words[MIX_SECOND]);
        mix->target = network->inputs + i;
        mix->wave = MAX(wave_after(&mix->first, waves), wave_after(&mix->second, waves));
        waves[mix->target] = mix->wave;
    }
    for (int wave = 1; placed < count; wave++)
        for (int i = 0; i < count; i++)
            if (as_made[i].wave == wave)
                sorted[placed++] = as_made[i];
    scope_free(scope, as_made);
    scope_free(scope, waves);
    return sorted;
}

Circuit network_finish(const Network *network, const int *outputs, int patterns, int slots) {
    Circuit circuit = {
        .inputs = network->inputs,
        .registers = network->inputs + network->mixes.count,
        .mix_count = network->mixes.count,
        .mixes = mixes_by_wave(network),
        .patterns = patterns,
        .slots = slots,
        .outputs = NEW(network->sums.scope, (size_t)patterns * slots, Sum),
    };
    for (int i = 0; i < patterns * slots; i++)
        circuit.outputs[i] = sum_numbered(network, outputs[i]);
    return circuit;
}
