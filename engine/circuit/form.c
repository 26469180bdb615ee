#include "circuit/form.h"

Form form_begin(Scope *scope, const Circuit *circuit, const Interner *terms) {
    Form form = {.register_count = circuit->registers,
                 .registers = NEW(scope, circuit->registers, Coefficient),
                 .terms = NEW(scope, terms->count, Coefficient)};
    for (int i = 0; i < form.register_count; i++)
        form.registers[i].index = i;
    return form;
}

void form_add_operand(Form *form, int32_t operand, double weight) {
    Coefficient *coefficient = &form->registers[operand_register(operand)];
    coefficient->weight += weight;
    coefficient->moment_weight += operand_is_reversed(operand) ? -weight : weight;
}

/* Terms stay in the order of their coming. Their numbers depend on what else a process has planned,
 * and the order of a sum must not. */
static Coefficient *coefficient_of_term(Form *form, int term) {
    for (int i = 0; i < form->term_count; i++)
        if (form->terms[i].index == term)
            return &form->terms[i];
    form->terms[form->term_count].index = term;
    return &form->terms[form->term_count++];
}

void form_add_sum(Form *form, const Sum *sum, double weight) {
    coefficient_of_term(form, sum->term)->weight += weight;
    for (int i = 0; i < sum->count; i++)
        form_add_operand(form, sum->operands[i], weight);
}

static Coefficient *drop_zeros(Scope *scope, Coefficient *coefficients, int *count) {
    int kept = 0;
    for (int i = 0; i < *count; i++)
        if (coefficients[i].weight != 0 || coefficients[i].moment_weight != 0)
            coefficients[kept++] = coefficients[i];
    *count = kept;
    return scope_grow(scope, coefficients, kept, kept, sizeof(Coefficient));
}

void form_finish(Scope *scope, Form *form) {
    form->registers = drop_zeros(scope, form->registers, &form->register_count);
    form->terms = drop_zeros(scope, form->terms, &form->term_count);
}
