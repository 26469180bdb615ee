/* The two operations on blocks, adding and mixing. A part of kernel.c. */
#ifndef FIRN_BLOCKS_H
#define FIRN_BLOCKS_H

#include "kernel/kernel.h"
#include "kernel/vector.h"

/* The lanes `at` to `at + WIDTH` of an entry. */
typedef struct {
    Vector of[QUANTITIES];
} Slice;

#define EACH_QUANTITY(q) UNROLLED for (int q = 0; (q) < QUANTITIES; (q)++)
#define EACH_SLICE(at) for (int at = 0; (at) < LANES; (at) += WIDTH)

INLINED Slice add_up(const Sum *sum, const Conditions *conditions, const Entry *registers, int at) {
    static const double SIGNS[] = {1, -1};
    Slice total = {.of = {[ENERGY] = load(conditions->term_energies[sum->term].lane + at),
                          [MOMENT] = broadcast(conditions->term_moments[sum->term])}};
    for (int i = 0; i < sum->count; i++) {
        const Entry *entry = &registers[operand_register(sum->operands[i])];
        double sign = SIGNS[operand_is_reversed(sum->operands[i])];
        EACH_QUANTITY(q) total.of[q] += (q == MOMENT ? sign : 1) * load(entry->of[q].lane + at);
    }
    return total;
}

/* A mix is the likelier alternative, moved towards the other by that one's weight. So a weight of
 * 1e-20 keeps its digits, and what is equal in both stays exactly as it is. */
typedef struct {
    Slice towards_other;
    Vector gap;      /* between the energies, over T */
    Vector exponent; /* ln(other's weight / likelier's weight), cut off at LEAST_EXPONENT */
    Vector odds;     /* its exponential */
    Vector log_sum;  /* ln(1 + odds), as rounded */
} Pending;

/* Below about -708, libmvec leaves its vector code for a scalar one. */
static const double LEAST_EXPONENT = -700;

INLINED void begin_mix(const Mix *mix, const Conditions *conditions, int level, Entry *registers,
                       int at, Pending *pending) {
    Slice first = add_up(&mix->first, conditions, registers, at);
    Slice second = add_up(&mix->second, conditions, registers, at);
    Vector rise = second.of[ENERGY] - first.of[ENERGY];
    Mask is_tie = magnitude(rise) <= load(conditions->ties[level].lane + at);
    Vector gap = choose(is_tie, broadcast(0), rise * load(conditions->beta.lane + at));
    Vector lead = second.of[ENTROPY] - first.of[ENTROPY] - gap;
    Mask second_leads = lead > 0;
    EACH_QUANTITY(q) {
        Vector likelier = choose(second_leads, second.of[q], first.of[q]);
        pending->towards_other.of[q] = choose(second_leads, first.of[q], second.of[q]) - likelier;
        store(registers[mix->target].of[q].lane + at, likelier);
    }
    Vector exponent = -magnitude(lead);
    pending->gap = gap;
    pending->exponent = choose(exponent > LEAST_EXPONENT, exponent, broadcast(LEAST_EXPONENT));
}

INLINED void finish_mix(const Pending *pending, Entry *target, int at) {
    Vector odds = choose(pending->exponent > LEAST_EXPONENT, pending->odds, broadcast(0));
    Vector sum = 1 + odds, likelier = 1 / sum, other = odds * likelier, both = other * likelier;
    Vector lost_in_sum = (odds - (sum - 1)) * likelier;
    Vector moment_gap = pending->towards_other.of[MOMENT];
    Slice mixed;
    EACH_QUANTITY(q)
    mixed.of[q] = load(target->of[q].lane + at) + other * pending->towards_other.of[q];
    mixed.of[ENTROPY] += pending->log_sum + lost_in_sum - other * pending->exponent;
    mixed.of[HEAT] += both * pending->gap * pending->gap;
    mixed.of[MOMENT_VARIANCE] += both * moment_gap * moment_gap;
    EACH_QUANTITY(q) store(target->of[q].lane + at, mixed.of[q]);
}

/* A call of exp or log spills every vector register, so mixes go through them in batches. */
static void run(const Circuit *circuit, const Conditions *conditions, int level, Entry *registers) {
    enum { SLICES = LANES / WIDTH, BATCH = 12 };
    Pending pending[BATCH * SLICES];
    const Mix *mixes = circuit->mixes, *end = mixes + circuit->mix_count;
    for (int count; mixes < end; mixes += count) {
        for (count = 0; count < BATCH && mixes + count < end; count++) {
            if (mixes[count].wave != mixes->wave)
                break;
            EACH_SLICE(at)
            begin_mix(&mixes[count], conditions, level, registers, at,
                      &pending[count * SLICES + at / WIDTH]);
        }
        for (int i = 0; i < count * SLICES; i++)
            pending[i].odds = vector_exp(pending[i].exponent);
        for (int i = 0; i < count * SLICES; i++)
            pending[i].log_sum = vector_log(1 + pending[i].odds);
        for (int i = 0; i < count * SLICES; i++)
            finish_mix(&pending[i], &registers[mixes[i / SLICES].target], i % SLICES * WIDTH);
    }
}

static void emit(const Circuit *circuit, const Conditions *conditions, const Entry *registers,
                 int pattern, Entry *block) {
    const Sum *sums = circuit_outputs(circuit, pattern);
    for (int slot = 0; slot < circuit->slots; slot++) {
        EACH_SLICE(at) {
            Slice total = add_up(&sums[slot], conditions, registers, at);
            EACH_QUANTITY(q) store(block[slot].of[q].lane + at, total.of[q]);
        }
    }
}

static void emit_by_lane(const Circuit *circuit, const Conditions *conditions,
                         const Entry *registers, const uint16_t patterns[LANES], Entry *block) {
    /* With few patterns, going through all of them beats finding out which occur. */
    bool few = circuit->patterns <= LANES / 2;
    EACH_SLICE(at) {
        Mask own;
        UNROLLED for (int i = 0; i < WIDTH; i++) own[i] = patterns[at + i];
        for (int slot = 0; slot < circuit->slots; slot++) {
            Slice chosen = {0};
            for (int i = 0; i < (few ? circuit->patterns : WIDTH); i++) {
                int pattern = few ? i : patterns[at + i];
                const Sum *sum = &circuit_outputs(circuit, pattern)[slot];
                Slice total = add_up(sum, conditions, registers, at);
                EACH_QUANTITY(q) chosen.of[q] = choose(own == pattern, total.of[q], chosen.of[q]);
            }
            EACH_QUANTITY(q) store(block[slot].of[q].lane + at, chosen.of[q]);
        }
    }
}

INLINED Slice value_of(const Form *form, const Conditions *conditions, const Entry *registers,
                       int at) {
    Slice total = {0};
    for (const Share *share = form->terms; share < form->terms + form->term_count; share++) {
        total.of[ENERGY] += share->weight * load(conditions->term_energies[share->index].lane + at);
        total.of[MOMENT] += share->weight * broadcast(conditions->term_moments[share->index]);
    }
    for (int i = 0; i < form->register_count; i++) {
        const Share *share = &form->registers[i];
        EACH_QUANTITY(q) {
            double weight = q == MOMENT ? share->moment_weight : share->weight;
            total.of[q] += weight * load(registers[share->index].of[q].lane + at);
        }
    }
    return total;
}

static void weigh(const Form *form, const Conditions *conditions, const Entry *registers,
                  Planes entry) {
    EACH_SLICE(at) {
        Slice value = value_of(form, conditions, registers, at);
        EACH_QUANTITY(q) store(planes_from(entry, q, at).start, value.of[q]);
    }
}

static void accumulate(const Form *form, const Conditions *conditions, const Entry *registers,
                       Entry *total) {
    EACH_SLICE(at) {
        Slice value = value_of(form, conditions, registers, at);
        EACH_QUANTITY(q) store(total->of[q].lane + at, load(total->of[q].lane + at) + value.of[q]);
    }
}

#endif
