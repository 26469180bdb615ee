#include "request/request.h"

#include <math.h>

#include "lattice/cell.h"
#include "support/arithmetic.h"

const Parameter AXIS_T = {NONNEGATIVE("T"), .role = INNER_AXIS, .given_to = TO_SWEEP,
                          .is_required = true, .label = "temperature T"};
const Parameter AXIS_COUPLINGS = {FINITE("a coupling"), .role = INNER_AXIS, .given_to = TO_SWEEP};
const Parameter AXIS_LEVEL = {WHOLE("level", 0, FIRN_MAX_LEVEL), .may_be_infinite = true,
                              .role = OUTER_AXIS, .given_to = TO_SWEEP, .is_required = true};
const Parameter LIST_BONDS = {FINITE("bonds"), .role = LIST, .given_to = TO_CONSTRUCTOR,
                              .fallback = NAN};

Request request_new(const Method *method, LatticeCell cell) {
    Request request = {.method = method, .cell = cell};
    int couplings = MIN(cell.coupling_count, FIRN_MAX_COUPLINGS);
    for (const Parameter *const *parameter = method->parameters; *parameter; parameter++)
        for (int i = 0; i < (*parameter == &AXIS_COUPLINGS ? couplings : 1); i++)
            request.arguments[request.count++].parameter = *parameter;
    return request;
}

const Argument *argument_for(const Request *request, const Parameter *parameter) {
    static const Argument NOTHING = {0};
    for (int i = 0; i < request->count; i++)
        if (request->arguments[i].parameter == parameter)
            return &request->arguments[i];
    return &NOTHING;
}

FirnAxis axis_for(const Request *request, const Parameter *parameter) {
    const Argument *given = argument_for(request, parameter);
    return given->count ? (FirnAxis){given->count, given->values}
                        : (FirnAxis){1, &parameter->fallback};
}

double number_for(const Request *request, const Parameter *parameter) {
    return *axis_for(request, parameter).values;
}

int coupling_leader(const Request *request, int coupling) {
    return argument_for(request, &AXIS_COUPLINGS)[coupling].count ? coupling
                                                                  : request->cell.base_coupling;
}

double coupling_for(const Request *request, int coupling) {
    const Argument *couplings = argument_for(request, &AXIS_COUPLINGS);
    return *(const double *)couplings[coupling_leader(request, coupling)].values;
}

int64_t integer_for(const Request *request, const Parameter *parameter) {
    const Argument *given = argument_for(request, parameter);
    if (given->count)
        return *(const int64_t *)given->values;
    return isnan(parameter->fallback) ? 0 : (int64_t)parameter->fallback;
}

double request_span(const Request *request, Role role) {
    double span = 1;
    for (int i = 0; i < request->count; i++)
        if (request->arguments[i].parameter->role == role)
            span *= (double)MAX(request->arguments[i].count, 1);
    return span;
}

static bool allows_number(const Parameter *parameter, double value) {
    switch (parameter->domain) {
    case IS_NONNEGATIVE:
        return value >= 0 && value < INFINITY;
    case IS_POSITIVE:
        return value > 0 && value < INFINITY;
    case IS_FRACTION:
        return value >= 0 && value <= 1;
    case IS_WHOLE:
        if (value == INFINITY)
            return parameter->may_be_infinite;
        return value >= (double)parameter->low && value <= (double)parameter->high &&
               value == floor(value);
    default:
        return isfinite(value);
    }
}

static bool allows_integer(const Parameter *parameter, int64_t value, int64_t sites) {
    if (parameter->domain == IS_WHOLE)
        return value >= parameter->low && value <= parameter->high;
    int64_t count = parameter->domain == IS_SITE ? sites : 0;
    while (parameter->choices && parameter->choices[count])
        count++;
    return value >= 0 && value < count;
}

/* `sites` is the size of the smallest lattice. */
static const char *argument_problem(const Argument *argument, int64_t sites) {
    const Parameter *parameter = argument->parameter;
    bool is_needed = parameter && parameter->is_required && parameter->role != LIST;
    if (argument->count == 0 || !parameter)
        return is_needed ? parameter->missing : NULL;
    if (!argument->values || !parameter->given_to)
        return parameter->invalid;
    for (size_t i = 0; i < argument->count; i++)
        if (holds_integers(parameter)
                ? !allows_integer(parameter, ((const int64_t *)argument->values)[i], sites)
                : !allows_number(parameter, ((const double *)argument->values)[i]))
            return parameter->invalid;
    return NULL;
}

static bool exceeds(FirnSize size, FirnSize most) {
    return size.sites > most.sites || size.bonds > most.bonds;
}

/* Also finds the sites of the smallest lattice. */
static const char *lattices_problem(const Request *request, int64_t *sites) {
    const LatticeCell *cell = &request->cell;
    const Argument *levels = argument_for(request, &AXIS_LEVEL);
    const char *problem = cell_problem(cell) ? cell_problem(cell) : argument_problem(levels, 0);
    if (problem)
        return problem;
    if (!argument_for(request, &AXIS_COUPLINGS)[cell->base_coupling].count)
        return "the base coupling needs a value";
    size_t bonds = argument_for(request, &LIST_BONDS)->count;
    const Limit *limit = request->method->limit;
    for (size_t i = 0; i < levels->count; i++) {
        double level = ((const double *)levels->values)[i];
        if (isinf(level) && !request->method->has_infinite_lattice)
            return "the method has no infinite lattice";
        if (isinf(level) && cell_inner_sites(cell) == 0)
            return "an infinite lattice needs a cell with inner sites";
        if (isinf(level))
            continue;
        FirnSize size = lattice_size(cell, (int)level);
        if (exceeds(size, (FirnSize){FIRN_MAX_SIZE, FIRN_MAX_SIZE}))
            return "the lattice has more than FIRN_MAX_SIZE sites or bonds";
        if (limit && exceeds(size, limit->most))
            return limit->problem;
        if (bonds && (int64_t)bonds != size.bonds)
            return "bonds must have a value for each of the lattice's bonds";
        *sites = MIN(*sites, size.sites);
    }
    return NULL;
}

const char *request_problem(const Request *request) {
    if (request_rows(request) > FIRN_MAX_ROWS)
        return "the sweep has more than FIRN_MAX_ROWS rows";
    int64_t sites = INT64_MAX;
    const char *problem = request->method->has_cell ? lattices_problem(request, &sites) : NULL;
    for (int i = 0; i < request->count && !problem; i++)
        problem = argument_problem(&request->arguments[i], sites);
    return problem || !request->method->problem ? problem : request->method->problem(request);
}
