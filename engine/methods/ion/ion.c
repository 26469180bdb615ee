/* One magnetic ion in a crystal field and a magnetic field, as a single crystal or a powder.
 * A task is one case at a run of temperatures, which share its diagonalisations. */
#include "methods/ion/ion.h"

#include <math.h>

#include "methods/ion/crystal.h"
#include "methods/ion/powder.h"
#include "run/queue.h"
#include "support/arithmetic.h"

#define OF_ION .role = OUTER_AXIS, .given_to = TO_CONSTRUCTOR | TO_SWEEP

static const Parameter AXIS_B = {FINITE("B"), .role = OUTER_AXIS, .given_to = TO_SWEEP,
                                 .label = "field B"};
static const Parameter AXIS_G = {FINITE("g"), OF_ION, .fallback = 2};
static const Parameter AXIS_B_INT = {FINITE("B_int"), OF_ION};
static const Parameter AXIS_LAMBDA = {FINITE("lambda"), OF_ION};
static const Parameter SETTING_J = {POSITIVE("J"), .given_to = TO_CONSTRUCTOR, .is_required = true};
static const Parameter SETTING_UNIT = {CHOICE("unit", "K", "meV", "cm-1"),
                                       .given_to = TO_CONSTRUCTOR};
static const Parameter SETTING_TOLERANCE = {POSITIVE("tolerance"), .given_to = TO_SWEEP,
                                            .fallback = 1e-4};

/* x, y and z. All are 0 for a powder. */
static const Parameter LIST_DIRECTION = {NAMED("direction", IS_DIRECTION, "finite"), .role = LIST,
                                         .given_to = TO_SWEEP, .fallback = NAN};

static const double KELVINS[] = {1, 11.604518121550082, 1.4387768775039338}; /* in each unit */

/* A term of the Hamiltonian, as a multiple of Stevens' O_kq and of its sine partner.
 * J_z^2 is O_20 / 3 but for a constant, and J_x^2 - J_y^2 is O_22. */
typedef struct {
    Parameter parameter;
    int k, q;
    double cosine, sine;
} Term;

// clang-format off
#define AXIAL(entry, k) entry(B##k##0, k, 0, 1, 0)
#define PAIR(entry, k, q) entry(B##k##q, k, q, 1, 0) entry(B##k##q##s, k, q, 0, 1)
#define EACH_TERM(entry) \
    AXIAL(entry, 2) PAIR(entry, 2, 1) PAIR(entry, 2, 2) \
    AXIAL(entry, 4) PAIR(entry, 4, 1) PAIR(entry, 4, 2) PAIR(entry, 4, 3) PAIR(entry, 4, 4) \
    AXIAL(entry, 6) PAIR(entry, 6, 1) PAIR(entry, 6, 2) PAIR(entry, 6, 3) PAIR(entry, 6, 4) \
    PAIR(entry, 6, 5) PAIR(entry, 6, 6) \
    entry(D, 2, 0, 1.0 / 3, 0) entry(E, 2, 2, 1, 0) entry(a, 1, 0, -1, 0)
// clang-format on

#define NUMBERED(name, ...) TERM_##name,
#define DEFINED(name, ...) {{FINITE(#name), OF_ION}, __VA_ARGS__},
#define LISTED(name, ...) &TERMS[TERM_##name].parameter,

enum { EACH_TERM(NUMBERED) TERM_COUNT };
static const Term TERMS[] = {EACH_TERM(DEFINED)};

/* A case's numbers, in the order of the outer axes. */
enum { AT_B, AT_G, AT_TERMS, AT_B_INT = AT_TERMS + TERM_COUNT, AT_LAMBDA, NUMBERS };

typedef struct {
    const Request *request;
    FirnAxis T, axes[NUMBERS];
    double J, kelvins, direction[3];
    bool is_powder, has_lambda;
    size_t run, runs; /* the temperatures in a task, and the tasks in a case */
} Study;

typedef struct {
    Hamiltonian hamiltonian;
    Crystal crystal;
    Powder *powder;
    const double *T;
    double moment_unit, warmth;
} Workspace;

static Study study_of(const Request *request) {
    Study study = {.request = request,
                   .T = axis_for(request, &AXIS_T),
                   .J = number_for(request, &SETTING_J),
                   .kelvins = KELVINS[integer_for(request, &SETTING_UNIT)],
                   .direction = {0, 0, 1}};
    for (int i = 0, count = 0; i < request->count; i++)
        if (request->arguments[i].parameter->role == OUTER_AXIS)
            study.axes[count++] = axis_for(request, request->arguments[i].parameter);
    for (size_t i = 0; i < study.axes[AT_LAMBDA].count; i++)
        study.has_lambda |= study.axes[AT_LAMBDA].values[i] != 0;
    const Argument *direction = argument_for(request, &LIST_DIRECTION);
    if (direction->count) {
        const double *n = direction->values;
        double longest = fmax(fmax(fabs(n[0]), fabs(n[1])), fabs(n[2]));
        study.is_powder = longest == 0;
        for (int i = 0; i < 3 && !study.is_powder; i++)
            study.direction[i] =
                n[i] / longest / hypot(hypot(n[0] / longest, n[1] / longest), n[2] / longest);
    }
    return study;
}

static void read_case(const Study *study, size_t which, double numbers[NUMBERS],
                      Hamiltonian *hamiltonian) {
    for (int i = 0; i < NUMBERS; which /= study->axes[i++].count)
        numbers[i] = study->axes[i].values[which % study->axes[i].count];
    hamiltonian_begin(hamiltonian, study->J, numbers[AT_G]);
    for (int i = 0; i < TERM_COUNT; i++) {
        double size = numbers[AT_TERMS + i] * study->kelvins;
        hamiltonian_add(hamiltonian, TERMS[i].k, TERMS[i].q, size * TERMS[i].cosine,
                        size * TERMS[i].sine);
    }
}

int ion_energies(const Request *request, double energies[MOST_STATES]) {
    Study study = study_of(request);
    double numbers[NUMBERS];
    Hamiltonian hamiltonian;
    Spectrum spectrum;
    read_case(&study, 0, numbers, &hamiltonian);
    diagonalise(&hamiltonian, study.direction, numbers[AT_B] + numbers[AT_B_INT], ENERGIES,
                &spectrum);
    for (int i = 0; i < spectrum.states; i++)
        energies[i] = spectrum.energies[i] / study.kelvins;
    return spectrum.states;
}

/* Function i is output i % ION_OUTPUTS at temperature i / ION_OUTPUTS. */
static void read_grain(void *context, const double direction[3], const Selection *selection,
                       Reading *readings) {
    Workspace *workspace = context;
    bool with_moment = false;
    for (int i = 0; i < selection->count; i++)
        with_moment |= selection->which[i] % ION_OUTPUTS == ION_M;
    crystal_turn(&workspace->crystal, direction, with_moment);
    for (int i = 0; i < selection->count;) {
        int point = selection->which[i] / ION_OUTPUTS;
        Equilibrium found = equilibrium_at(&workspace->crystal, workspace->T[point]);
        double action = found.F / (workspace->T[point] + workspace->warmth);
        found.of[ION_M] /= workspace->moment_unit;
        for (; i < selection->count && selection->which[i] / ION_OUTPUTS == point; i++)
            readings[selection->which[i]] =
                (Reading){{found.of[selection->which[i] % ION_OUTPUTS], found.of[ION_S], action}};
    }
}

static void *make_workspace(Part *part) {
    const Study *study = part->data;
    Workspace *workspace = NEW(&part->scope, 1, Workspace);
    workspace->crystal.spectra = NEW(&part->scope, study->has_lambda ? 2 * CELLS + 1 : 1, Spectrum);
    if (study->is_powder)
        workspace->powder =
            powder_new(&part->scope, (int)part->stride,
                       number_for(study->request, &SETTING_TOLERANCE), read_grain, workspace);
    return workspace;
}

static size_t first_T(const Study *study, const Task *task) {
    return task->first_point % study->runs * study->run;
}

static size_t count_T(const Study *study, const Task *task) {
    return MIN(study->run, study->T.count - first_T(study, task));
}

/* Whether the direction matters. */
static bool feels_direction(const Crystal *crystal, Symmetry symmetry) {
    bool is_unpolarised = symmetry.has_inversion && crystal->field == 0 && crystal->lambda <= 0;
    return !symmetry.is_isotropic && !is_unpolarised && crystal->hamiltonian->g != 0;
}

static void work(const Part *part, void *own, const Task *task, double *result) {
    const Study *study = part->data;
    Workspace *workspace = own;
    Hamiltonian *hamiltonian = &workspace->hamiltonian;
    double numbers[NUMBERS];
    read_case(study, part->cases.first + task->first_point / study->runs, numbers, hamiltonian);
    double field = numbers[AT_B] + numbers[AT_B_INT], g = fabs(hamiltonian->g);
    crystal_begin(&workspace->crystal, hamiltonian, field, numbers[AT_LAMBDA]);
    workspace->T = study->T.values + first_T(study, task);

    Selection selection = {0};
    for (size_t i = 0; i < count_T(study, task) * ION_OUTPUTS; i++)
        if (study->request->wanted[i % ION_OUTPUTS])
            selection.which[selection.count++] = (uint16_t)i;
    Reading readings[MOST_FUNCTIONS];
    Symmetry symmetry = study->is_powder ? symmetry_of(hamiltonian) : (Symmetry){0};
    /* Rounding must not pass for roughness: in a huge M, or in F / T near T = 0. */
    workspace->moment_unit = g > 100 ? g : 1;
    workspace->warmth = 1;
    if (study->is_powder && feels_direction(&workspace->crystal, symmetry)) {
        double strongest = fabs(field) + fabs(numbers[AT_LAMBDA]) * g * study->J;
        workspace->warmth = 1e-12 * energy_scale(hamiltonian, strongest) +
                            number_for(study->request, &SETTING_TOLERANCE) / 100 * g * strongest;
        powder_average(workspace->powder, symmetry, &selection, readings);
    } else {
        read_grain(workspace, study->direction, &selection, readings);
    }
    for (int i = 0; i < selection.count; i++) {
        int which = selection.which[i];
        result[which] =
            readings[which].of[VALUE] * (which % ION_OUTPUTS == ION_M ? workspace->moment_unit : 1);
    }
}

static void absorb(void *context, const Task *task, const double *result) {
    const Part *part = context;
    const Study *study = part->data;
    size_t which = part->cases.first + task->first_point / study->runs;
    size_t row = which * study->T.count + first_T(study, task);
    for (int output = 0; output < ION_OUTPUTS; output++) {
        double *column = study->request->results->values[output];
        for (size_t i = 0; column && i < count_T(study, task); i++)
            column[row + i] = result[i * ION_OUTPUTS + output];
    }
}

static void drive(Part *part) {
    const Study *study = part->data;
    study->request->results->accuracy = study->is_powder ? FIRN_APPROXIMATION : FIRN_EXACT;
    queue_points(part, part->cases.count * study->runs, absorb, part);
}

static void plan(const Request *request, Part *part) {
    Study *study = part->data = NEW(&part->scope, 1, Study);
    *study = study_of(request);
    /* A molecular field takes some diagonalisations for each T, so its runs are shorter. */
    study->runs = divide_up(study->T.count, study->has_lambda ? 32 : MOST_FUNCTIONS / ION_OUTPUTS);
    study->run = divide_up(study->T.count, study->runs);
    double states = 2 * study->J + 1, run = (double)study->run;
    double spectra = study->has_lambda ? 10 + 3 * run : 1;
    part->task_points = 1;
    part->stride = study->run * ION_OUTPUTS;
    part->task_cost = (study->is_powder ? 150 : 1) * states * (10 * states * spectra + run);
    part->make_workspace = make_workspace;
    part->work = work;
    part->drive = drive;
}

static const char *problem(const Request *request) {
    double J = number_for(request, &SETTING_J);
    size_t components = argument_for(request, &LIST_DIRECTION)->count;
    if (2 * J != floor(2 * J) || 2 * J + 1 > MOST_STATES)
        return "J must be a multiple of 1/2, from 1/2 to 10";
    if (components != 0 && components != 3)
        return "direction must have three components";
    if (number_for(request, &SETTING_TOLERANCE) < 1e-9) /* rounding could exceed it */
        return "tolerance must be at least 1e-9";
    return NULL;
}

const Method method_ion = {
    .name = "ion",
    .option = "ion",
    .parameters = {&AXIS_T, &SETTING_J, &SETTING_UNIT, &AXIS_B, &AXIS_G,
                   EACH_TERM(LISTED) & AXIS_B_INT, &AXIS_LAMBDA, &LIST_DIRECTION,
                   &SETTING_TOLERANCE},
    .outputs = (const Output[]){[ION_S] = {"S", .label = "entropy S"},
                                [ION_CV] = {"Cv", .label = "heat capacity Cv"},
                                [ION_M] = {"M", .label = "magnetisation M"},
                                {0}},
    .problem = problem,
    .plan = plan,
};
