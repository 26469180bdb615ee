/* What a method declares, and a request that fills the declaration in. The checks here, the sweep,
 * the bindings and the Lua library all follow the declaration, and know no method by its name. */
#ifndef FIRN_REQUEST_H
#define FIRN_REQUEST_H

#include "lattice/cell.h"
#include "run/run.h"

enum { MOST_PARAMETERS = 64, MOST_OUTPUTS = 16 };

typedef enum {
    IS_FINITE,
    IS_NONNEGATIVE,
    IS_POSITIVE,
    IS_FRACTION,
    IS_DIRECTION,
    IS_WHOLE,
    IS_CHOICE,
    IS_SITE
} Domain;

/* The rows are the product of the axes. A part takes all values of the inner axes, as its points;
 * the outer ones make up the cases. */
typedef enum { SETTING, LIST, INNER_AXIS, OUTER_AXIS } Role;

/* Where a script gives a value: to the method's constructor, or to the sweep, which wins. */
enum { TO_CONSTRUCTOR = 1, TO_SWEEP = 2 };

typedef struct {
    const char *name;
    Domain domain;
    const char *invalid, *missing; /* the problems that a C caller is told */
    int64_t low, high;             /* of a whole number */
    bool may_be_infinite;          /* such a number, on an axis */
    const char *const *choices;    /* ends with NULL; the first is the default */

    Role role;
    unsigned given_to;
    bool is_required;
    double fallback;    /* the default; NAN for none */
    const char *unless; /* a parameter that takes this one's place */
    const char *zeroes; /* a required axis that is 0 by default once this one is given */
    const char *label;  /* for plots. An axis that has one always gets a column */
} Parameter;

/* Each starts a parameter's initialiser. */
#define NAMED(text, kind, must)                                                                    \
    .name = (text), .domain = (kind), .invalid = text " must be " must,                            \
    .missing = text " needs a value"
#define FINITE(text) NAMED(text, IS_FINITE, "finite")
#define NONNEGATIVE(text) NAMED(text, IS_NONNEGATIVE, "finite and at least 0")
#define POSITIVE(text) NAMED(text, IS_POSITIVE, "finite and above 0")
#define FRACTION(text) NAMED(text, IS_FRACTION, "from 0 to 1")
#define WHOLE(text, from, to)                                                                      \
    NAMED(text, IS_WHOLE, "a whole number from " #from " to " #to), .low = (from), .high = (to)
#define CHOICE(text, ...)                                                                          \
    NAMED(text, IS_CHOICE, "one of " #__VA_ARGS__), .choices = (const char *const[]) {             \
        __VA_ARGS__, NULL                                                                          \
    }

/* A method with a cell lists the last two; the couplings are an axis each. */
extern const Parameter AXIS_T, AXIS_COUPLINGS, AXIS_LEVEL;

/* A value for each of the lattice's bonds, in place of the couplings. */
extern const Parameter LIST_BONDS;

typedef struct {
    const char *name, *label;
    bool is_extra;     /* computed only where it is named; such outputs come last */
    bool is_undivided; /* whatever `per` says */
} Output;

typedef struct {
    FirnSize most;
    const char *problem;
} Limit;

typedef struct Request Request;

typedef struct {
    const char *name;
    const char *option;  /* of a sweep, which takes what the method's constructor makes; or NULL */
    const char *summary; /* follows the name in a description; may be NULL */
    const Parameter *parameters[MOST_PARAMETERS]; /* ends with NULL; the fastest axis is first */
    const Output *outputs;                        /* ends with one that has no name */
    bool has_errors;

    bool has_cell;
    bool has_infinite_lattice;
    bool is_one_lattice; /* and no average, so that it has one ground state */
    const Limit *limit;  /* on the lattice, or NULL */

    /* What keeps it from a request that is otherwise sound, or NULL. May itself be NULL. */
    const char *(*problem)(const Request *request);

    /* As in a Job. */
    void (*plan)(const Request *request, Part *part);
    double (*cost)(const Request *request, size_t which);

    /* For the extra outputs, which take a turn through the cases of their own. May be NULL. */
    void (*plan_extras)(const Request *request, Part *part);
} Method;

/* The values of one parameter: doubles, but for those of `holds_integers`. Empty if not given. */
typedef struct {
    const Parameter *parameter;
    size_t count;
    const void *values;
} Argument;

/* As FirnResults, with a column for each of the method's outputs. */
typedef struct {
    double *values[MOST_OUTPUTS], *errors[MOST_OUTPUTS];
    bool (*jackknife)(void *context, size_t row, int groups, const double *values);
    /* Likewise for the extra outputs, whose samples are independent of the others'. */
    bool (*jackknife_extras)(void *context, size_t row, int groups, const double *values);
    void *context;
    FirnAccuracy accuracy;
    uint64_t samples;
} Results;

struct Request {
    const Method *method;
    LatticeCell cell;
    int count;
    Argument arguments[MOST_PARAMETERS + FIRN_MAX_COUPLINGS]; /* in the declared order */
    bool wanted[MOST_OUTPUTS], with_jackknife;
    Results *results; /* NULL on a rank that only computes rounds */
};

static inline bool holds_integers(const Parameter *parameter) {
    return parameter->domain >= IS_WHOLE && parameter->role < INNER_AXIS;
}

/* A request whose arguments are all empty. */
Request request_new(const Method *method, LatticeCell cell);

/* What is wrong with a request, or NULL. */
const char *request_problem(const Request *request);

/* The first argument for a parameter; an empty one if the method has no such parameter. */
const Argument *argument_for(const Request *request, const Parameter *parameter);

/* These give the default in place of nothing. A choice is its number, from 0. */
FirnAxis axis_for(const Request *request, const Parameter *parameter);
double number_for(const Request *request, const Parameter *parameter);
int64_t integer_for(const Request *request, const Parameter *parameter);

/* The coupling whose values one takes: itself, or the base if it has none. And the first of them.
 */
int coupling_leader(const Request *request, int coupling);
double coupling_for(const Request *request, int coupling);

/* The size of the product of the inner or the outer axes. */
double request_span(const Request *request, Role role);

static inline double request_rows(const Request *request) {
    return request_span(request, INNER_AXIS) * request_span(request, OUTER_AXIS);
}

#endif
