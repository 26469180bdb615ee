#include "methods/replica/band.h"

#include "support/arithmetic.h"

static Span hull(Span a, Span b) {
    return (Span){MIN(a.first, b.first), MAX(a.last, b.last)};
}

Band band_new(Scope *scope, Span rows, int columns, RowWriter write, const void *context) {
    Band band = {.first_row = rows.first / LANES * LANES, .columns = {columns, 0}};
    band.tile_count = (rows.last - band.first_row) / TILE + 1;
    band.tiles = NEW(scope, band.tile_count, Tile);
    double *weights = NEW(scope, (size_t)TILE * columns, double);
    for (int t = 0; t < band.tile_count; t++) {
        Span spans[TILE], all = {columns, 0};
        for (int i = 0; i < TILE; i++) {
            int row = MAX(rows.first, MIN(band.first_row + t * TILE + i, rows.last));
            spans[i] = write(context, row, weights + (size_t)i * columns);
            all = hull(all, spans[i]);
        }
        Tile *tile = &band.tiles[t];
        *tile = (Tile){.first = all.first, .count = all.last - all.first + 1};
        tile->weights = NEW(scope, (size_t)tile->count * TILE, double);
        for (int i = 0; i < TILE; i++)
            for (int column = spans[i].first; column <= spans[i].last; column++)
                tile->weights[(column - all.first) * TILE + i] = weights[i * columns + column];
        band.columns = hull(band.columns, all);
        band.size += tile->count;
    }
    scope_free(scope, weights);
    return band;
}
