/* Which entries of a block are stored: symmetry makes several pairs of terminal states share one.
 */
#ifndef FIRN_SHAPE_H
#define FIRN_SHAPE_H

#include <stdbool.h>

typedef enum { UP, DOWN, VACANT, STATES } State;

enum { MAX_SLOTS = STATES * STATES };

typedef enum {
    NO_SYMMETRY = 0,
    NO_VACANCIES = 1, /* the terminals are always there */
    MIRRORED = 2,     /* swapping the terminals changes nothing */
    ZERO_FIELD = 4,   /* reversing every spin changes only the sign of M */
} Symmetry;

typedef struct {
    unsigned symmetry;
    int slots;
    State first[MAX_SLOTS], second[MAX_SLOTS]; /* the pair that each slot holds */
    int slot[STATES][STATES];
    bool reversed[STATES][STATES]; /* the pair is its slot's, with M negated */
} Shape;

Shape shape_with(unsigned symmetry);

static inline int spin_of(State state) {
    return state == UP ? 1 : state == DOWN ? -1 : 0;
}

#endif
