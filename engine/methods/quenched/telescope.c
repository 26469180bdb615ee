#include "methods/quenched/telescope.h"

/* Reversed slots are taken as they are: in zero field, M is 0 whatever the forms say. */
static Form term_of(Plan *plan, const Telescope *telescope, const Interner *terms,
                    const double *pattern_chances) {
    const Circuit *step = &telescope->step;
    Form form = form_begin(plan->scope, step, terms);
    for (int slot = 0; slot < step->slots; slot++) {
        double chance = telescope->slot_chances[slot];
        for (int input = slot; input < step->inputs; input += step->slots)
            form_add_operand(&form, 2 * input, -chance);
        for (int pattern = 0; pattern_chances && pattern < step->patterns; pattern++)
            form_add_sum(&form, &circuit_outputs(step, pattern)[slot],
                         chance * pattern_chances[pattern]);
    }
    form_finish(plan->scope, &form);
    return form;
}

Telescope telescope_new(Plan *plan, const LatticeCell *cell, Interner *terms,
                        const double *pattern_chances, bool is_zero_field) {
    Scope *scope = plan->scope;
    Interner *shared = &plan->sweep->terms;
    double x = *plan->x, chances[STATES] = {[UP] = (1 - x) / 2, [DOWN] = (1 - x) / 2, [VACANT] = x};
    unsigned symmetry =
        (is_zero_field ? ZERO_FIELD : NO_SYMMETRY) | (x > 0 ? NO_SYMMETRY : NO_VACANCIES);
    Decimation decimation = {
        .cell = cell, .symmetry = symmetry, .pattern = x > 0 ? EVERY_PATTERN : 0};
    Telescope telescope = {.bond = circuit_for_bond(scope, shared, plan->cell, symmetry)};
    telescope.step = circuit_for_step(scope, terms, &decimation);
    telescope.closing = circuit_for_closing(scope, shared, plan->cell, symmetry);

    Shape shape = shape_with(symmetry);
    for (int a = 0; a < STATES; a++)
        for (int b = 0; b < STATES; b++)
            if (shape.slot[a][b] >= 0)
                telescope.slot_chances[shape.slot[a][b]] += chances[a] * chances[b];

    telescope.cell_term = term_of(plan, &telescope, terms, pattern_chances);
    telescope.copies_term = term_of(plan, &telescope, terms, NULL);
    telescope.closed = form_begin(scope, &telescope.closing, shared);
    for (int pattern = 0; pattern < telescope.closing.patterns; pattern++)
        form_add_sum(&telescope.closed, circuit_outputs(&telescope.closing, pattern),
                     pattern_chance(TERMINALS, count_bits(pattern), x));
    form_finish(scope, &telescope.closed);
    return telescope;
}
