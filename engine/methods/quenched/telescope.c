#include "methods/quenched/telescope.h"

/* Reversed slots are taken as they are: in zero field, M is 0 whatever the forms say. */
static Form term_of(Plan *plan, const Telescope *telescope, bool with_parent) {
    const Circuit *step = &telescope->step;
    Form form = form_begin(plan->scope, step, &plan->sweep->terms);
    for (int slot = 0; slot < step->slots; slot++) {
        double chance = telescope->slot_chances[slot];
        for (int input = slot; input < step->inputs; input += step->slots)
            form_add_operand(&form, 2 * input, -chance);
        for (int pattern = 0; with_parent && pattern < step->patterns; pattern++)
            form_add_sum(&form, &circuit_outputs(step, pattern)[slot],
                         chance * telescope->pattern_chances[pattern]);
    }
    form_finish(plan->scope, &form);
    return form;
}

Telescope telescope_new(Plan *plan, unsigned symmetry) {
    Scope *scope = plan->scope;
    Interner *terms = &plan->sweep->terms;
    Decimation decimation = {.cell = plan->cell, .symmetry = symmetry, .pattern = EVERY_PATTERN};
    Telescope telescope = {.bond = circuit_for_bond(scope, terms, plan->cell, symmetry)};
    telescope.step = circuit_for_step(scope, terms, &decimation);
    telescope.closing = circuit_for_closing(scope, terms, plan->cell, symmetry);

    double x = *plan->x, chances[STATES] = {[UP] = (1 - x) / 2, [DOWN] = (1 - x) / 2, [VACANT] = x};
    Shape shape = shape_with(symmetry);
    for (int a = 0; a < STATES; a++)
        for (int b = 0; b < STATES; b++)
            telescope.slot_chances[shape.slot[a][b]] += chances[a] * chances[b];
    for (int pattern = 0; pattern < telescope.step.patterns; pattern++)
        telescope.pattern_chances[pattern] =
            pattern_chance(cell_inner_sites(plan->cell), count_bits(pattern), x);

    telescope.cell_term = term_of(plan, &telescope, true);
    telescope.copies_term = term_of(plan, &telescope, false);
    telescope.closed = form_begin(scope, &telescope.closing, terms);
    for (int pattern = 0; pattern < telescope.closing.patterns; pattern++)
        form_add_sum(&telescope.closed, circuit_outputs(&telescope.closing, pattern),
                     pattern_chance(TERMINALS, count_bits(pattern), x));
    form_finish(scope, &telescope.closed);
    return telescope;
}
