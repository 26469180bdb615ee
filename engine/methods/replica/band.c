#include "methods/replica/band.h"

Band band_new(Scope *scope, Span rows, int columns, RowWriter write, const void *context) {
    Band band = {.first_row = rows.first / LANES * LANES, .columns = {columns, 0}};
    band.tile_count = (rows.last - band.first_row) / TILE + 1;
    band.tiles = NEW(scope, band.tile_count, Tile);
    double *weights = NEW(scope, (size_t)TILE * columns, double);
    for (int t = 0; t < band.tile_count; t++) {
        Tile *tile = &band.tiles[t];
        for (int i = 0; i < TILE; i++) {
            int row = MAX(rows.first, MIN(band.first_row + t * TILE + i, rows.last));
            tile->spans[i] = write(context, row, weights + (size_t)i * columns);
        }
        Span all = tile_columns(tile, 0, TILE);
        tile->first = all.first;
        tile->weights = NEW(scope, (all.last - all.first + 1UL) * TILE, double);
        for (int i = 0; i < TILE; i++)
            for (int column = tile->spans[i].first; column <= tile->spans[i].last; column++)
                tile->weights[(column - all.first) * TILE + i] = weights[i * columns + column];
        band.columns = span_hull(band.columns, all);
        band.size += all.last - all.first + 1;
    }
    scope_free(scope, weights);
    return band;
}
