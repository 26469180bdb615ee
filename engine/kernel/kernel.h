/* The arithmetic on blocks. Its one source is built for each instruction set.
 *
 * Data has the same eight lanes under every kernel, and a lane never affects another. A lane holds
 * a point (T, h, couplings), a sample or a vacancy count, as the method chooses. */
#ifndef FIRN_KERNEL_H
#define FIRN_KERNEL_H

#include "circuit/form.h"
#include "support/arithmetic.h"

enum { LANES = 8 };

typedef struct {
    _Alignas(LANES * sizeof(double)) double lane[LANES];
} Lanes;

/* HEAT is Var(E) / T^2, which unlike Var(E) stays in range at any T. */
typedef enum { ENERGY, ENTROPY, MOMENT, HEAT, MOMENT_VARIANCE, QUANTITIES } Quantity;

/* One entry of a block. */
typedef struct {
    Lanes of[QUANTITIES];
} Entry;

static inline void entry_add_multiple(Entry *total, double factor, const Entry *entry) {
    for (int q = 0; q < QUANTITIES; q++)
        for (int i = 0; i < LANES; i++)
            total->of[q].lane[i] += factor * entry->of[q].lane[i];
}

/* What a circuit needs to know of each lane's point. */
typedef struct {
    Lanes unit; /* of energy: 1, unless sums of energies could leave the range of a double */
    Lanes per_unit, beta, field;
    Lanes *couplings;
    Lanes *ties; /* [level]: energies this close differ only by rounding */
    Lanes *term_energies;
    double *term_moments;
} Conditions;

/* The Boltzmann weights of a mix's two sums. */
typedef struct {
    Lanes first, second;
} Chances;

/* Planes of numbers, such as the quantities of entries: plane p starts at `start + p * stride`. */
typedef struct {
    double *start;
    size_t stride;
} Planes;

static inline Planes planes_of(Entry *entries) {
    return (Planes){entries->of[0].lane, LANES};
}

static inline Planes planes_from(Planes planes, size_t plane, size_t place) {
    return (Planes){planes.start + plane * planes.stride + place, planes.stride};
}

typedef struct {
    int first, last;
} Span;

static inline Span span_hull(Span a, Span b) {
    return (Span){MIN(a.first, b.first), MAX(a.last, b.last)};
}

/* TILE rows of a banded matrix. */
enum { TILE = 2 * LANES };
typedef struct {
    Span spans[TILE]; /* each row's columns that are not zero */
    int first;        /* of any row */
    double *weights;  /* [column - first][row] */
} Tile;

static inline Span tile_columns(const Tile *tile, size_t first_row, size_t rows) {
    Span columns = tile->spans[first_row];
    for (size_t i = 1; i < rows; i++)
        columns = span_hull(columns, tile->spans[first_row + i]);
    return columns;
}

/* In zero field a block is one coupling, and STRIP of them are decimated at once. */
enum { STRIP = 64 };

typedef struct {
    double factor;
    const double *strip;
} Multiple;

/* Means over couplings K. The last two are bounded: they are those of |K| / (scale + |K|), without
 * and with the sign of K. */
typedef struct {
    double mean, variance, size;
    double strength, alignment;
} Summary;

typedef struct {
    const char *name;

    /* Fills the registers after the inputs. */
    void (*run)(const Circuit *circuit, const Conditions *conditions, int level, Entry *registers);

    /* After `run`: the chances in each mix. */
    void (*find_chances)(const Circuit *circuit, const Conditions *conditions, int level,
                         const Entry *registers, Chances *chances);

    /* The block that a circuit has made for one pattern, or for each lane's own. */
    void (*emit)(const Circuit *circuit, const Conditions *conditions, const Entry *registers,
                 int pattern, Entry *block);
    void (*emit_by_lane)(const Circuit *circuit, const Conditions *conditions,
                         const Entry *registers, const uint16_t patterns[LANES], Entry *block);

    /* Writes forms' values to as many entries' planes, or adds one to an entry. */
    void (*weigh)(const Form *forms, int count, const Conditions *conditions,
                  const Entry *registers, Planes entries);
    void (*accumulate)(const Form *form, const Conditions *conditions, const Entry *registers,
                       Entry *total);

    /* Gives lane i of `count` planes the row `rows[i]` of a table, or the other way round. The
     * table's width is at least the next multiple of LANES. */
    void (*gather)(const double *table, size_t width, const uint16_t rows[LANES], int count,
                   Lanes *planes);
    void (*scatter)(const Lanes *planes, int count, double *table, size_t width,
                    const uint16_t rows[LANES]);

    /* Multiplies the planes of `slots` entries by a tile; each half of its rows has a target. */
    void (*multiply)(const Tile *tile, int slots, Planes source, const Planes targets[2]);

    /* For `count` planes, target[p] = sum over s of weights[s] * source[s * count + p], with the
     * latter read from s places earlier. */
    void (*convolve)(const Lanes *weights, int shifts, int count, Planes source, Planes target);

    /* On strips. Multiples, or two couplings in series, are added to the target; a mix of two
     * energies over T replaces it with their free energy, but for a constant. */
    void (*strip_add)(int count, const Multiple *terms, double *target);
    void (*strip_multiply)(const double *factors, double *target);
    void (*strip_series)(const double *first, const double *second, bool is_cold, double *target);
    void (*strip_mix)(const double *first, const double *second, bool is_cold, double *target);
    Summary (*summarise)(const double *couplings, size_t count, double scale);
} Kernel;

extern const Kernel kernel_generic, kernel_avx2, kernel_avx512;

/* NULL if FIRN_KERNEL names none that runs here. */
const Kernel *kernel_in_use(void);

/* Why `kernel_in_use` is NULL. */
const char *kernel_problem(void);

/* Kernels are ranked from 0, the generic one. Processes that share work settle on one rank. */
int kernel_rank(void);
void kernel_lower_to(int rank);

#endif
