#include "methods/quenched/draws.h"

#include <Random123/philox.h>
#include <gsl/gsl_qrng.h>
#include <math.h>

#include "support/arithmetic.h"

void stream_refill(Stream *stream) {
    philox4x64_ctr_t counter = {{stream->replicate, stream->purpose, stream->drawn}};
    philox4x64_ctr_t bits = philox4x64(counter, ((philox4x64_key_t){{stream->seed}}));
    for (int i = 0; i < WORDS_PER_CALL; i++)
        stream->words[i] = (uint32_t)(bits.v[i / 2] >> i % 2 * 32);
}

static uint32_t reversed(uint32_t word) {
    word = __builtin_bswap32(word);
    word = (word & 0x0F0F0F0FU) << 4 | (word >> 4 & 0x0F0F0F0FU);
    word = (word & 0x33333333U) << 2 | (word >> 2 & 0x33333333U);
    return (word & 0x55555555U) << 1 | (word >> 1 & 0x55555555U);
}

const uint32_t *sobol_points(Scope *scope, int dimensions, int count) {
    /* gsl_qrng_alloc would abort where memory is short. */
    size_t size = gsl_qrng_sobol->state_size(dimensions);
    gsl_qrng sequence = {gsl_qrng_sobol, dimensions, size, scope_allocate(scope, 1, size)};
    gsl_qrng_init(&sequence);
    uint32_t *points = NEW(scope, (size_t)dimensions * count, uint32_t);
    double *point = NEW(scope, dimensions, double);
    for (int i = 1; i < count; i++) { /* GSL leaves out the first point, 0 */
        gsl_qrng_get(&sequence, point);
        for (int d = 0; d < dimensions; d++)
            points[d * count + i] = reversed((uint32_t)(point[d] * 0x1p32));
    }
    return points;
}

/* Each step can be undone, and carries bits upward only. So once they are reversed, a bit is
 * flipped by the key and the bits that lead it. */
void scramble(const uint32_t *points, int count, uint32_t key, uint32_t *words) {
    for (int i = 0; i < count; i++) {
        uint32_t word = points[i] + key;
        word ^= word * 0x9E3779B6U;
        word ^= word * 0x6A09E66AU;
        word ^= word * 0xBB67AE84U;
        words[i] = reversed(word);
    }
}

const Distribution *distribution_new(Scope *scope, int count, const double *chances,
                                     const int *order) {
    Distribution *made = NEW(scope, 1, Distribution);
    made->last_words = NEW(scope, count, uint32_t);
    made->outcomes = NEW(scope, count, uint16_t);
    double total = 0, words = 0;
    for (int i = 0, kept = 0; i < count; i++) {
        total += chances[order[i]];
        double end = i + 1 == count ? 0x1p32 : MIN(round(total * 0x1p32), 0x1p32);
        if (end > words) {
            made->last_words[kept] = (uint32_t)(end - 1);
            made->outcomes[kept++] = (uint16_t)order[i];
            words = end;
        }
    }
    for (uint32_t lead = 0, at = 0; lead < 1U << GUIDE_BITS; lead++) {
        while (lead << (32 - GUIDE_BITS) > made->last_words[at])
            at++;
        made->guide[lead] = (uint16_t)at;
    }
    return made;
}
