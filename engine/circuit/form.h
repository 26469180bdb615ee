/* A linear form: a weighted average of a circuit's outputs, gathered by register and by term. */
#ifndef FIRN_FORM_H
#define FIRN_FORM_H

#include "circuit/circuit.h"

typedef struct {
    int index;
    double weight;
    double moment_weight; /* differs where operands are reversed */
} Coefficient;

typedef struct {
    int register_count, term_count;
    Coefficient *registers, *terms;
} Form;

/* A form of nothing, to be added to and then finished. */
Form form_begin(Scope *scope, const Circuit *circuit, const Interner *terms);
void form_add_operand(Form *form, int32_t operand, double weight);
void form_add_sum(Form *form, const Sum *sum, double weight);
void form_finish(Scope *scope, Form *form);

#endif
