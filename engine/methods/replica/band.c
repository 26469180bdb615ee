#include "methods/replica/band.h"

/* Makes room for the weights of a tile whose spans are set. */
static void add_tile(Scope *scope, Band *band, Tile *tile) {
    Span all = tile_columns(tile, 0, TILE);
    tile->first = all.first;
    tile->weights = NEW(scope, (all.last - all.first + 1UL) * TILE, double);
    band->columns = tile == band->tiles ? all : span_hull(band->columns, all);
    band->size += all.last - all.first + 1;
}

static double *tile_column(const Tile *tile, int column) {
    return tile->weights + (size_t)(column - tile->first) * TILE;
}

Band band_new(Scope *scope, Span rows, int columns, RowWriter write, const void *context) {
    Band band = {.first_row = rows.first / LANES * LANES};
    band.tile_count = (rows.last - band.first_row) / TILE + 1;
    band.tiles = NEW(scope, band.tile_count, Tile);
    double *weights = NEW(scope, (size_t)TILE * columns, double);
    for (int t = 0; t < band.tile_count; t++) {
        Tile *tile = &band.tiles[t];
        for (int i = 0; i < TILE; i++) {
            int row = MAX(rows.first, MIN(band.first_row + t * TILE + i, rows.last));
            tile->spans[i] = write(context, row, weights + (size_t)i * columns);
        }
        add_tile(scope, &band, tile);
        for (int i = 0; i < TILE; i++)
            for (int column = tile->spans[i].first; column <= tile->spans[i].last; column++)
                tile_column(tile, column)[i] = weights[i * columns + column];
    }
    scope_free(scope, weights);
    return band;
}

static const Tile *tile_of_row(const Band *band, int row) {
    return &band->tiles[(row - band->first_row) / TILE];
}

static Span span_of_row(const Band *band, int row) {
    return tile_of_row(band, row)->spans[(row - band->first_row) % TILE];
}

static void add_multiple(double *restrict total, double factor, const double *restrict column) {
    for (int i = 0; i < TILE; i++)
        total[i] += factor * column[i];
}

Band band_product(Scope *scope, const Band *outer, const Band *inner) {
    Band band = {.first_row = outer->first_row, .tile_count = outer->tile_count};
    band.tiles = NEW(scope, band.tile_count, Tile);
    for (int t = 0; t < band.tile_count; t++) {
        Tile *tile = &band.tiles[t], *left = &outer->tiles[t];
        for (int i = 0; i < TILE; i++) {
            tile->spans[i] = span_of_row(inner, left->spans[i].first);
            for (int row = left->spans[i].first; row <= left->spans[i].last; row++)
                tile->spans[i] = span_hull(tile->spans[i], span_of_row(inner, row));
        }
        add_tile(scope, &band, tile);
        Span rows = tile_columns(left, 0, TILE), all = tile_columns(tile, 0, TILE);
        for (int row = rows.first; row <= rows.last; row++) {
            Span span = span_of_row(inner, row);
            span = (Span){MAX(span.first, all.first), MIN(span.last, all.last)};
            for (int column = span.first; column <= span.last; column++) {
                const double *weights = tile_column(tile_of_row(inner, row), column);
                add_multiple(tile_column(tile, column), weights[(row - inner->first_row) % TILE],
                             tile_column(left, row));
            }
        }
    }
    return band;
}
