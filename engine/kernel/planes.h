/* Moving and averaging planes of numbers. A part of kernel.c. */
#ifndef FIRN_PLANES_H
#define FIRN_PLANES_H

#include "kernel/blocks.h"

/* Whole rows and a transposition are several times as fast as the processor's own gathers. */
static void gather(const double *table, const uint16_t rows[LANES], int count, Lanes *planes) {
    size_t padded = (size_t)(count + LANES - 1) / LANES * LANES;
    EACH_SLICE(at) {
        for (int plane = 0; plane < count; plane += WIDTH) {
            Vector square[WIDTH];
            UNROLLED for (int i = 0; i < WIDTH; i++) {
                square[i] = load(table + rows[at + i] * padded + plane);
            }
            transpose(square);
            UNROLLED for (int i = 0; i < WIDTH; i++) {
                if (plane + i < count)
                    store(planes[plane + i].lane + at, square[i]);
            }
        }
    }
}

/* Ten running sums share seven loads, and fit the registers of every instruction set. */
static void multiply(const Tile *tile, int slots, Planes source, const Planes targets[2]) {
    for (size_t plane = 0; plane < (size_t)slots * QUANTITIES; plane += QUANTITIES) {
        const double *values = planes_from(source, plane, tile->first).start;
        EACH_SLICE(at) {
            Slice low = {0}, high = {0};
            for (size_t column = 0; column < (size_t)tile->count; column++) {
                const double *weights = tile->weights + column * TILE + at;
                EACH_QUANTITY(q) {
                    Vector value = broadcast(values[q * source.stride + column]);
                    low.of[q] += value * load(weights);
                    high.of[q] += value * load(weights + LANES);
                }
            }
            EACH_QUANTITY(q) {
                store(planes_from(targets[0], plane + q, at).start, low.of[q]);
                store(planes_from(targets[1], plane + q, at).start, high.of[q]);
            }
        }
    }
}

static void convolve(const Lanes *weights, int shifts, int count, Planes source, Planes target) {
    for (size_t plane = 0; plane < (size_t)count; plane += QUANTITIES) {
        EACH_SLICE(at) {
            Slice total = {0};
            for (size_t shift = 0; shift < (size_t)shifts; shift++) {
                const double *values = planes_from(source, shift * count + plane, at).start - shift;
                Vector weight = load(weights[shift].lane + at);
                EACH_QUANTITY(q) total.of[q] += weight * load(values + q * source.stride);
            }
            EACH_QUANTITY(q) store(planes_from(target, plane + q, at).start, total.of[q]);
        }
    }
}

#endif
