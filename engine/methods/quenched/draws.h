/* The random numbers of the sampler: scrambled Sobol' points, and picks from a distribution. They
 * depend on the seed and the replicate alone, and not on T, h or the couplings. */
#ifndef FIRN_DRAWS_H
#define FIRN_DRAWS_H

#include "support/scope.h"

/* Words from the counter-based generator Philox. Starts as {seed, replicate, purpose}. */
enum { WORDS_PER_CALL = 8 };
typedef struct {
    uint64_t seed, replicate, purpose, drawn;
    uint32_t words[WORDS_PER_CALL];
} Stream;

void stream_refill(Stream *stream);

static inline uint32_t next_word(Stream *stream) {
    if (stream->drawn % WORDS_PER_CALL == 0)
        stream_refill(stream);
    return stream->words[stream->drawn++ % WORDS_PER_CALL];
}

/* A uniform word as a whole number below `count`. */
static inline int below(int count, uint32_t word) {
    return (int)((uint64_t)word * (uint64_t)count >> 32);
}

enum { MOST_DIMENSIONS = 40 }; /* GSL's */

/* The first points of Sobol's sequence, as [dimension][point], with their bits reversed. */
const uint32_t *sobol_points(Scope *scope, int dimensions, int count);

/* One coordinate of `count` points under a random nested scrambling, after Owen. Each word is then
 * uniform, yet any 2^k points in a row still cover the cube evenly. */
void scramble(const uint32_t *points, int count, uint32_t key, uint32_t *words);

/* A distribution by its cumulative chances, so that evenly spread words give evenly spread picks.
 */
enum { GUIDE_BITS = 11 };
typedef struct {
    uint32_t *last_words; /* of each outcome that has any */
    uint16_t *outcomes;
    uint16_t guide[1 << GUIDE_BITS]; /* where to start looking, by a word's leading bits */
} Distribution;

/* The chances add up to 1. `order` lays the outcomes out, and should put like ones close. */
const Distribution *distribution_new(Scope *scope, int count, const double *chances,
                                     const int *order);

static inline uint16_t pick(const Distribution *distribution, uint32_t word) {
    int at = distribution->guide[word >> (32 - GUIDE_BITS)];
    while (word > distribution->last_words[at])
        at++;
    return distribution->outcomes[at];
}

#endif
