/* Moving and averaging planes of numbers. A part of variant.c. */
#ifndef FIRN_PLANES_H
#define FIRN_PLANES_H

#include "kernel/sums.h"

/* Loads whole rows and transposes them. */
static void gather(const double *table, size_t width, const uint16_t rows[LANES], int count,
                   Lanes *planes) {
    EACH_SLICE(s) {
        const double *sources[WIDTH];
        UNROLLED for (int i = 0; i < WIDTH; i++) {
            sources[i] = table + rows[s * WIDTH + i] * width;
        }
        for (int plane = 0; plane < count; plane += WIDTH) {
            Vector square[WIDTH];
            UNROLLED for (int i = 0; i < WIDTH; i++) {
                square[i] = load(sources[i] + plane);
            }
            transpose(square);
            UNROLLED for (int i = 0; i < WIDTH; i++) {
                if (plane + i < count)
                    store(planes[plane + i].lane + s * WIDTH, square[i]);
            }
        }
    }
}

static void scatter(const Lanes *planes, int count, double *table, size_t width,
                    const uint16_t rows[LANES]) {
    EACH_SLICE(s) {
        for (int plane = 0; plane < count; plane += WIDTH) {
            Vector square[WIDTH];
            UNROLLED for (int i = 0; i < WIDTH; i++) {
                square[i] = slice(&planes[MIN(plane + i, count - 1)], s);
            }
            transpose(square);
            UNROLLED for (int i = 0; i < WIDTH; i++) {
                store(table + rows[s * WIDTH + i] * width + plane, square[i]);
            }
        }
    }
}

/* Ten running sums share seven loads, and fit the registers of every instruction set. */
static void multiply(const Tile *tile, int slots, Planes source, const Planes targets[2]) {
    for (size_t row = 0; row < TILE; row += 2UL * WIDTH) {
        Span columns = tile_columns(tile, row, 2UL * WIDTH);
        for (size_t plane = 0; plane < (size_t)slots * QUANTITIES; plane += QUANTITIES) {
            const double *values = planes_from(source, plane, 0).start;
            const double *weights =
                tile->weights + (size_t)(columns.first - tile->first) * TILE + row;
            Vector sums[2][QUANTITIES] = {0};
            for (int column = columns.first; column <= columns.last; column++, weights += TILE) {
                EACH_QUANTITY(q) {
                    Vector value = broadcast(values[q * source.stride + column]);
                    sums[0][q] += value * load(weights);
                    sums[1][q] += value * load(weights + WIDTH);
                }
            }
            UNROLLED for (size_t i = 0, at = row; i < 2; i++, at += WIDTH) {
                EACH_QUANTITY(q) {
                    store(planes_from(targets[at / LANES], plane + q, at % LANES).start,
                          sums[i][q]);
                }
            }
        }
    }
}

static void convolve(const Lanes *weights, int shifts, int count, Planes source, Planes target) {
    for (size_t plane = 0; plane < (size_t)count; plane += QUANTITIES) {
        Vectors total = {0};
        for (size_t shift = 0; shift < (size_t)shifts; shift++) {
            const double *values = planes_from(source, shift * count + plane, 0).start - shift;
            EACH(s, q) {
                total.of[s][q] +=
                    slice(&weights[shift], s) * load(values + q * source.stride + s * WIDTH);
            }
        }
        put(&total, planes_from(target, plane, 0));
    }
}

#endif
