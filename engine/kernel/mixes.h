/* Mixing two sums: the Boltzmann average over one decimated spin, with variances by the law of
 * total variance. No partition function is formed, so nothing overflows. A part of variant.c.
 *
 * One mix is a long chain of dependent operations, which would leave most of the processor idle.
 * So it has three stages, and each is done for a batch of mixes before the next. */
#ifndef FIRN_MIXES_H
#define FIRN_MIXES_H

#include "kernel/choice.h"
#include "kernel/sums.h"

enum { BATCH = MOST_CHOICES / 4 };

/* What the first stage leaves for the last. */
typedef struct {
    Vector energy, rise; /* the likelier's, and from the first's to the second's */
    Vector gap;          /* the rise over T, or 0 for a tie */
    Vector entropies[2];
} Comparison;

INLINED void compare(const Mix *mix, const Conditions *conditions, int level,
                     const Entry *registers, Comparison *comparisons, Vector *leads) {
    Vectors firsts = add_up(&mix->first, conditions, registers);
    Vectors seconds = add_up(&mix->second, conditions, registers);
    EACH_SLICE(s) {
        const Vector *first = firsts.of[s], *second = seconds.of[s];
        Vector rise = second[ENERGY] - first[ENERGY];
        Mask is_gap = magnitude(rise) > slice(&conditions->ties[level], s);
        Vector gap = or_zero(is_gap, rise * slice(&conditions->beta, s));
        leads[s] = second[ENTROPY] - first[ENTROPY] - gap;
        Vector energy = choose(leads[s] > 0, second[ENERGY], first[ENERGY]);
        comparisons[s] = (Comparison){energy, rise, gap, {first[ENTROPY], second[ENTROPY]}};
    }
}

/* E and M start from the likelier's, so that a huge unlikely one costs no digits, and equal ones
 * stay exactly so. The rest are sums of terms of one sign, so that a Cv of 1e-20 keeps its digits.
 */
INLINED void blend(const Mix *mix, const Conditions *conditions, Entry *registers,
                   const Comparison *comparisons, const Vector *leads, const Choice *choices) {
    Vectors firsts = add_up(&mix->first, conditions, registers), mixed;
    Vectors seconds = add_up(&mix->second, conditions, registers);
    EACH_SLICE(s) {
        const Vector *first = firsts.of[s], *second = seconds.of[s];
        const Comparison *known = &comparisons[s];
        Vector a = choices[s].first, b = choices[s].second, turn = second[MOMENT] - first[MOMENT];
        Vector *of = mixed.of[s];
        Vector shift = choose(leads[s] > 0, -a, b);
        of[ENERGY] = known->energy + shift * known->rise;
        of[MOMENT] = choose(leads[s] > 0, second[MOMENT], first[MOMENT]) + shift * turn;
        of[ENTROPY] = choices[s].entropy + a * known->entropies[0] + b * known->entropies[1];
        of[HEAT] = a * b * known->gap * known->gap + a * first[HEAT] + b * second[HEAT];
        of[MOMENT_VARIANCE] =
            a * b * turn * turn + a * first[MOMENT_VARIANCE] + b * second[MOMENT_VARIANCE];
    }
    put(&mixed, planes_of(&registers[mix->target]));
}

static void run(const Circuit *circuit, const Conditions *conditions, int level, Entry *registers) {
    Comparison comparisons[BATCH * SLICES];
    Vector leads[BATCH * SLICES];
    Choice choices[BATCH * SLICES];
    const Mix *mixes = circuit->mixes, *end = mixes + circuit->mix_count;
    for (size_t count; mixes < end; mixes += count) {
        for (count = 0; count < BATCH && mixes + count < end && mixes[count].wave == mixes->wave;
             count++)
            compare(&mixes[count], conditions, level, registers, &comparisons[count * SLICES],
                    &leads[count * SLICES]);
        make_choices((int)count * SLICES, leads, choices);
        for (size_t i = 0; i < count; i++)
            blend(&mixes[i], conditions, registers, &comparisons[i * SLICES], &leads[i * SLICES],
                  &choices[i * SLICES]);
    }
}

static void find_chances(const Circuit *circuit, const Conditions *conditions, int level,
                         const Entry *registers, Chances *chances) {
    Comparison unused[SLICES];
    Vector leads[BATCH * SLICES];
    Choice choices[BATCH * SLICES];
    for (size_t done = 0, count; done < (size_t)circuit->mix_count; done += count) {
        count = MIN(BATCH, circuit->mix_count - done);
        for (size_t i = 0; i < count; i++)
            compare(&circuit->mixes[done + i], conditions, level, registers, unused,
                    &leads[i * SLICES]);
        make_choices((int)count * SLICES, leads, choices);
        for (size_t i = 0; i < count; i++) {
            EACH_SLICE(s) {
                store(chances[done + i].first.lane + s * WIDTH, choices[i * SLICES + s].first);
                store(chances[done + i].second.lane + s * WIDTH, choices[i * SLICES + s].second);
            }
        }
    }
}

#endif
