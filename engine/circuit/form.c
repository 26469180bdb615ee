#include "circuit/form.h"

Form form_begin(Scope *scope, const Circuit *circuit, const Interner *terms) {
    return (Form){.register_count = circuit->registers,
                  .term_count = terms->count,
                  .registers = NEW(scope, circuit->registers, Share),
                  .terms = NEW(scope, terms->count, Share)};
}

void form_add_operand(Form *form, int32_t operand, double weight) {
    Share *share = &form->registers[operand_register(operand)];
    share->weight += weight;
    share->moment_weight += operand_is_reversed(operand) ? -weight : weight;
}

void form_add_sum(Form *form, const Sum *sum, double weight) {
    form->terms[sum->term].weight += weight;
    for (int i = 0; i < sum->count; i++)
        form_add_operand(form, sum->operands[i], weight);
}

static Share *drop_zeros(Scope *scope, Share *shares, int *count) {
    int kept = 0;
    for (int i = 0; i < *count; i++)
        if (shares[i].weight != 0 || shares[i].moment_weight != 0)
            shares[kept++] = (Share){i, shares[i].weight, shares[i].moment_weight};
    *count = kept;
    return scope_grow(scope, shares, kept, kept, sizeof(Share));
}

void form_finish(Scope *scope, Form *form) {
    form->registers = drop_zeros(scope, form->registers, &form->register_count);
    form->terms = drop_zeros(scope, form->terms, &form->term_count);
}
