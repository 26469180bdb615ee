/* No vacancies. */
#include "renormalisation/observables.h"
#include "renormalisation/overlap.h"
#include "renormalisation/pure.h"

static void plan_part(const Request *request, Part *part) {
    plan_with(plan_begin(request, part), &algorithm_pure);
}

static double cost(const Request *request, size_t which) {
    return level_of_case(request, which) + 1;
}

const Method method_none = {
    .name = "none",
    .option = "dilution",
    .summary = "no vacancies",
    .parameters = {LATTICE_PARAMETERS(AXIS_NO_X)},
    .outputs = OBSERVABLES,
    .has_cell = true,
    .has_infinite_lattice = true,
    .is_one_lattice = true,
    .problem = infinite_problem,
    .plan = plan_part,
    .cost = cost,
    .plan_extras = plan_overlap,
};
