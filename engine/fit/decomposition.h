/* A heat capacity as a sum of standard terms with positive amplitudes. */
#ifndef FIRN_FIT_DECOMPOSITION_H
#define FIRN_FIT_DECOMPOSITION_H

#include "firn.h"

enum { MOST_TERMS = 12 };

/* From TERM_DEBYE on, a term has an energy. */
typedef enum {
    TERM_NUCLEAR,
    TERM_LINEAR,
    TERM_CUBIC,
    TERM_DEBYE,
    TERM_EINSTEIN,
    TERM_SCHOTTKY,
} TermKind;

typedef struct {
    TermKind kind;
    double energy; /* the start on entry, the best value on return */
    double ratio;  /* of two levels' degeneracies, the upper's over the lower's; it is not fitted */
    double
        levels; /* 2, or more for a ladder with equal steps and degeneracies; not fitted either */
    double amplitude; /* 0 for a term that the sum is better without */
    double spread;    /* the standard error of ln(energy), if the residuals' r.m.s. were 1 */
} Term;

typedef struct {
    FirnKnots curve; /* T and C, both above 0 */
    int iterations;  /* with 0, only the amplitudes are fitted */
    size_t count;
    Term terms[MOST_TERMS];
    double chi2; /* the sum of the squared relative residuals */
} Decomposition;

FirnFitStatus decompose_heat_capacity(Decomposition *decomposition);

#endif
