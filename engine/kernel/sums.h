/* Adding entries. A part of variant.c. */
#ifndef FIRN_SUMS_H
#define FIRN_SUMS_H

#include "kernel/kernel.h"
#include "kernel/vector.h"

/* An entry in vector registers: each quantity's lanes come in one or more slices. */
enum { SLICES = LANES / WIDTH };
typedef struct {
    Vector of[SLICES][QUANTITIES];
} Vectors;

#define EACH_SLICE(s) UNROLLED for (size_t s = 0; (s) < SLICES; (s)++)
#define EACH_QUANTITY(q) UNROLLED for (size_t q = 0; (q) < QUANTITIES; (q)++)
#define EACH(s, q) EACH_SLICE(s) EACH_QUANTITY(q)

INLINED Vector slice(const Lanes *lanes, size_t s) {
    return load(lanes->lane + s * WIDTH);
}

INLINED void put(const Vectors *held, Planes planes) {
    EACH(s, q) {
        store(planes_from(planes, q, s * WIDTH).start, held->of[s][q]);
    }
}

/* The compiler drops the work on quantities that the caller does not use. */
INLINED Vectors add_up(const Sum *sum, const Conditions *conditions, const Entry *registers) {
    static const double SIGNS[] = {1, -1};
    Vectors total = {0};
    EACH_SLICE(s) {
        total.of[s][ENERGY] = slice(&conditions->term_energies[sum->term], s);
        total.of[s][MOMENT] = broadcast(conditions->term_moments[sum->term]);
    }
    for (int i = 0; i < sum->count; i++) {
        const Entry *entry = &registers[operand_register(sum->operands[i])];
        double sign = SIGNS[operand_is_reversed(sum->operands[i])];
        EACH(s, q) {
            total.of[s][q] += (q == MOMENT ? sign : 1) * slice(&entry->of[q], s);
        }
    }
    return total;
}

static void emit(const Circuit *circuit, const Conditions *conditions, const Entry *registers,
                 int pattern, Entry *block) {
    for (int slot = 0; slot < circuit->slots; slot++) {
        Vectors total = add_up(&circuit_outputs(circuit, pattern)[slot], conditions, registers);
        put(&total, planes_of(&block[slot]));
    }
}

static void emit_by_lane(const Circuit *circuit, const Conditions *conditions,
                         const Entry *registers, const uint16_t patterns[LANES], Entry *block) {
    /* With few patterns, going through all of them beats finding out which occur. */
    bool few = circuit->patterns <= LANES / 2;
    Lanes own;
    for (int i = 0; i < LANES; i++)
        own.lane[i] = patterns[i];
    emit(circuit, conditions, registers, few ? 0 : patterns[0], block);
    for (int i = 1; i < (few ? circuit->patterns : LANES); i++) {
        int pattern = few ? i : patterns[i];
        for (int slot = 0; slot < circuit->slots; slot++) {
            Vectors total = add_up(&circuit_outputs(circuit, pattern)[slot], conditions, registers);
            EACH(s, q) {
                total.of[s][q] = choose(slice(&own, s) == (double)pattern, total.of[s][q],
                                        slice(&block[slot].of[q], s));
            }
            put(&total, planes_of(&block[slot]));
        }
    }
}

INLINED Vectors value_of(const Form *form, const Conditions *conditions, const Entry *registers) {
    Vectors total = {0};
    for (const Coefficient *coefficient = form->terms; coefficient < form->terms + form->term_count;
         coefficient++) {
        EACH_SLICE(s) {
            total.of[s][ENERGY] +=
                coefficient->weight * slice(&conditions->term_energies[coefficient->index], s);
            total.of[s][MOMENT] +=
                coefficient->weight * broadcast(conditions->term_moments[coefficient->index]);
        }
    }
    for (int i = 0; i < form->register_count; i++) {
        const Coefficient *coefficient = &form->registers[i];
        EACH(s, q) {
            double weight = q == MOMENT ? coefficient->moment_weight : coefficient->weight;
            total.of[s][q] += weight * slice(&registers[coefficient->index].of[q], s);
        }
    }
    return total;
}

static void weigh(const Form *forms, int count, const Conditions *conditions,
                  const Entry *registers, Planes entries) {
    for (size_t i = 0; i < (size_t)count; i++) {
        Vectors value = value_of(&forms[i], conditions, registers);
        put(&value, planes_from(entries, i * QUANTITIES, 0));
    }
}

static void accumulate(const Form *form, const Conditions *conditions, const Entry *registers,
                       Entry *total) {
    Vectors value = value_of(form, conditions, registers);
    EACH(s, q) {
        value.of[s][q] += slice(&total->of[q], s);
    }
    put(&value, planes_of(total));
}

#endif
