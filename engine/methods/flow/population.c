/* Population dynamics: each member of the next level is a cell of members of the last, picked at
 * random. Its error falls as 1 / sqrt(size), and its bias as 1 / size.
 *
 * Picks are balanced. Each place in the cell goes once through the whole population, a strip at a
 * time, in an order and at an offset of its own, and the bare disorder is a shuffled table with
 * shares exact to one entry. That takes no random number for a member, and leaves only the noise of
 * who meets whom. Branches have a population too, so a block of many costs one decimation and a
 * sum. */
#include "methods/flow/population.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

/* A chance ends within one entry of a table, which is left to each tour to decide. It lies below
 * the chance if the tour's random fraction is less than `share`, so rounding has no bias. */
typedef struct {
    size_t place;
    double share;
} Cusp;

enum { CUT, FLIPPED, BOND_CUSPS };

/* Each table, like a population, is followed by a copy of its first strip. */
struct Ensemble {
    Model model;
    const Kernel *kernel;
    const Reduction *reduction;
    size_t size;
    double *signs;    /* of bonds: 1, -1 if flipped, 0 if cut */
    double *normals;  /* times those signs; NULL if sigma is 0 */
    double *presence; /* of sites, 1 or 0; NULL if x is 0 */
    Cusp bond_cusps[BOND_CUSPS], site_cusp;
};

/* A tour through the strips of a table. */
typedef struct {
    size_t strip, step, strips, offset;
    double fraction, normal; /* for the cusps; the second is 1 or -1 */
} Tour;

typedef double Strip[STRIP];

struct Population {
    const Ensemble *ensemble;
    Stream stream;
    size_t size;
    double *members, *spare;
    Tour *copy_tours, *bond_tours, *site_tours;
    Strip *links, *registers;
};

static bool is_chance(double share) {
    return share > 0 && share < 1;
}

bool model_is_random(const Model *model) {
    return model->sigma > 0 || is_chance(model->x) || is_chance(model->p_flip) ||
           is_chance(model->p_cut);
}

double model_bond_size(const Model *model) {
    const LatticeCell *cell = model->cell;
    double size = 0;
    for (int i = 0; i < cell->bond_count; i++)
        size += fabs(model->couplings[cell->bonds[i].coupling]) + model->sigma;
    return size * cell_branches(cell);
}

/* ---- The bare disorder ---- */

static void wrap(double *table, size_t size) {
    memmove(table + size, table, sizeof(Strip));
}

/* Fisher and Yates's shuffle. A second table, if any, and the cusps move with the first. */
static void shuffle(double *table, double *second, size_t size, int cusp_count, Cusp *cusps,
                    Stream *stream) {
    double *tables[] = {table, second};
    for (size_t i = size - 1; i > 0; i--) {
        size_t other = (size_t)below((int)i + 1, next_word(stream));
        for (int t = 0; t < 2 && tables[t]; t++) {
            double kept = tables[t][i];
            tables[t][i] = tables[t][other];
            tables[t][other] = kept;
        }
        for (Cusp *cusp = cusps; cusp < cusps + cusp_count; cusp++)
            cusp->place = cusp->place == i ? other : cusp->place == other ? i : cusp->place;
    }
    for (int t = 0; t < 2 && tables[t]; t++)
        wrap(tables[t], size);
}

static Cusp cusp_of(size_t size, double chance) {
    double count = (double)size * fmin(chance, 1);
    return (Cusp){(size_t)count, count - floor(count)};
}

/* The first entry that lies wholly above it, before the shuffle. */
static size_t after(Cusp cusp) {
    return cusp.place + (cusp.share > 0);
}

/* Bonds of one sign, with the normal distribution's quantiles, stretched to its variance. */
static void lay_bonds(Ensemble *ensemble, size_t first, size_t end, double sign) {
    size_t count = end > first ? end - first : 0;
    for (size_t i = first; i < end; i++)
        ensemble->signs[i] = sign;
    if (!ensemble->normals || count < 2)
        return;
    double *normals = ensemble->normals + first, squares = 0;
    for (size_t i = 0; i < count / 2; i++) {
        normals[i] = gsl_cdf_ugaussian_Pinv(((double)i + 0.5) / (double)count);
        squares += 2 * normals[i] * normals[i];
    }
    double stretch = sqrt((double)count / squares);
    for (size_t i = 0; i < count / 2; i++) {
        normals[i] *= stretch;
        normals[count - 1 - i] = -normals[i];
    }
}

const Ensemble *ensemble_new(Scope *scope, const Model *model, size_t size, Stream stream) {
    Ensemble *made = NEW(scope, 1, Ensemble);
    *made = (Ensemble){*model,
                       kernel_in_use(),
                       reduction_new(scope, model->cell),
                       size,
                       NEW(scope, size + STRIP, double),
                       model->sigma > 0 ? NEW(scope, size + STRIP, double) : NULL,
                       model->x > 0 ? NEW(scope, size + STRIP, double) : NULL,
                       {cusp_of(size, model->p_cut),
                        cusp_of(size, model->p_cut + (1 - model->p_cut) * model->p_flip)},
                       cusp_of(size, model->x)};
    Cusp *cusps = made->bond_cusps;
    lay_bonds(made, after(cusps[CUT]), cusps[FLIPPED].place, -1);
    lay_bonds(made, after(cusps[FLIPPED]), size, 1);
    shuffle(made->signs, made->normals, size, BOND_CUSPS, cusps, &stream);
    if (made->presence) {
        for (size_t i = after(made->site_cusp); i < size; i++)
            made->presence[i] = 1;
        shuffle(made->presence, NULL, size, 1, &made->site_cusp, &stream);
    }
    return made;
}

double ensemble_cost(const Ensemble *ensemble) {
    const LatticeCell *cell = ensemble->model.cell;
    const Reduction *reduction = ensemble->reduction;
    return 0.25 * (reduction->series_count + reduction->core.mix_count) +
           0.03 * (cell->copy_count + cell->bond_count + cell_branches(cell));
}

/* ---- Picks ---- */

/* Their offsets differ, so that no member meets itself. */
static void begin_tours(Stream *stream, size_t size, int count, Tour *tours) {
    size_t strips = size / STRIP, offset = next_word(stream), apart = next_word(stream) | 1;
    for (int i = 0; i < count; i++) {
        size_t first = below((int)strips, next_word(stream)), step;
        do
            step = below((int)strips, next_word(stream));
        while (common_divisor(strips, step) != 1);
        tours[i] = (Tour){first, step, strips, (offset + i * apart) % STRIP, 0, 0};
    }
}

static void draw_cusps(Stream *stream, int count, Tour *tours) {
    for (int i = 0; i < count; i++) {
        uint32_t word = next_word(stream);
        tours[i].fraction = ((word >> 1) + 0.5) * 0x1p-31;
        tours[i].normal = word & 1 ? 1 : -1;
    }
}

static size_t next_place(Tour *tour) {
    tour->strip += tour->step;
    tour->strip -= tour->strip >= tour->strips ? tour->strips : 0;
    return tour->strip * STRIP + tour->offset;
}

/* Where a cusp is in the strip that starts at `place`: STRIP or more if it is not there. */
static size_t lane_of(const Ensemble *ensemble, Cusp cusp, size_t place) {
    size_t lane = cusp.place - place + (cusp.place < place ? ensemble->size : 0);
    return cusp.share > 0 ? lane : STRIP;
}

/* ---- Decimation ---- */

static void add_bonds(const Ensemble *ensemble, int coupling, Tour *tour, double *target) {
    const Model *model = &ensemble->model;
    size_t place = next_place(tour);
    Multiple terms[] = {{model->couplings[coupling], ensemble->signs + place},
                        {model->sigma, ensemble->normals ? ensemble->normals + place : NULL}};
    ensemble->kernel->strip_add(ensemble->normals ? 2 : 1, terms, target);

    /* The tables hold 0 at a cusp. Both chances may end in the same one. */
    Cusp cut = ensemble->bond_cusps[CUT], flipped = ensemble->bond_cusps[FLIPPED];
    size_t cut_lane = lane_of(ensemble, cut, place), flip_lane = lane_of(ensemble, flipped, place);
    double bond = model->couplings[coupling] + model->sigma * tour->normal;
    bool is_cut = tour->fraction < cut.share;
    if (cut_lane < STRIP && cut_lane != flip_lane && !is_cut)
        target[cut_lane] -= bond;
    if (flip_lane < STRIP && !(cut_lane == flip_lane && is_cut))
        target[flip_lane] += tour->fraction < flipped.share ? -bond : bond;
}

/* A site without links is as good as vacant. */
static void draw_links(Population *population) {
    const Ensemble *ensemble = population->ensemble;
    const LatticeCell *cell = ensemble->model.cell;
    const Reduction *reduction = ensemble->reduction;
    Strip *links = population->links;
    memset(links, 0, reduction->link_count * sizeof(Strip));
    for (int i = 0; i < cell->copy_count; i++)
        ensemble->kernel->strip_add(
            1, &(Multiple){1, population->members + next_place(&population->copy_tours[i])},
            links[reduction->link_of[cell->copies[i].first][cell->copies[i].second]]);
    for (int i = 0; i < cell->bond_count; i++)
        add_bonds(ensemble, cell->bonds[i].coupling, &population->bond_tours[i],
                  links[reduction->link_of[cell->bonds[i].first][cell->bonds[i].second]]);
}

/* Links that have yet to be made need none of this: they come from ones that have had it. */
static void draw_vacancies(Population *population) {
    const Ensemble *ensemble = population->ensemble;
    const Reduction *reduction = ensemble->reduction;
    for (int site = TERMINALS; site < ensemble->model.cell->sites; site++) {
        Tour *tour = &population->site_tours[site - TERMINALS];
        size_t place = next_place(tour), lane = lane_of(ensemble, ensemble->site_cusp, place);
        const double *presence = ensemble->presence + place;
        Strip decided;
        if (lane < STRIP && tour->fraction >= ensemble->site_cusp.share) {
            presence = memcpy(decided, presence, sizeof decided);
            decided[lane] = 1;
        }
        for (int link = 0; link < reduction->link_count; link++)
            if (reduction->ends[link].first == site || reduction->ends[link].second == site)
                ensemble->kernel->strip_multiply(presence, population->links[link]);
    }
}

static void add_sum(const Population *population, const Sum *sum, double factor, double *target) {
    const Reduction *reduction = population->ensemble->reduction;
    Multiple terms[MOST_LINKS];
    for (int i = 0; i < sum->count; i++) {
        int reg = operand_register(sum->operands[i]);
        terms[i] = reg < reduction->core.inputs
                       ? (Multiple){reg % 2 ? -factor : factor,
                                    population->links[reduction->core_links[reg / 2]]}
                       : (Multiple){factor, population->registers[reg]};
    }
    population->ensemble->kernel->strip_add(sum->count, terms, target);
}

static void add_core(Population *population, double *target) {
    const Ensemble *ensemble = population->ensemble;
    const Circuit *core = &ensemble->reduction->core;
    _Alignas(Lanes) Strip sums[2];
    for (const Mix *mix = core->mixes; mix < core->mixes + core->mix_count; mix++) {
        memset(sums, 0, sizeof sums);
        add_sum(population, &mix->first, 1, sums[0]);
        add_sum(population, &mix->second, 1, sums[1]);
        ensemble->kernel->strip_mix(sums[0], sums[1], ensemble->model.is_cold,
                                    population->registers[mix->target]);
    }
    memset(sums, 0, sizeof sums);
    add_sum(population, &core->outputs[0], 1, sums[0]);
    add_sum(population, &core->outputs[1], -1, sums[0]);
    ensemble->kernel->strip_add(1, &(Multiple){0.5, sums[0]}, target);
}

static void decimate_strip(Population *population, double *branches) {
    const Ensemble *ensemble = population->ensemble;
    const Reduction *reduction = ensemble->reduction;
    Strip *links = population->links;
    draw_links(population);
    if (ensemble->presence)
        draw_vacancies(population);
    for (const Series *one = reduction->series; one < reduction->series + reduction->series_count;
         one++)
        ensemble->kernel->strip_series(links[one->first], links[one->second],
                                       ensemble->model.is_cold, links[one->target]);
    if (reduction->core_count > 0)
        add_core(population, links[TERMINAL_LINK]);
    memcpy(branches, links[TERMINAL_LINK], sizeof(Strip));
}

static void take_spare(Population *population, size_t size) {
    double *made = population->spare;
    population->spare = population->members;
    population->members = made;
    population->size = size;
    wrap(made, size);
}

static void put_in_parallel(Population *population, int branches) {
    Tour tours[MAX_BRANCHES];
    begin_tours(&population->stream, population->size, branches, tours);
    for (size_t at = 0; at < population->size; at += STRIP) {
        Multiple terms[MAX_BRANCHES];
        for (int i = 0; i < branches; i++)
            terms[i] = (Multiple){1, population->members + next_place(&tours[i])};
        memset(population->spare + at, 0, sizeof(Strip));
        population->ensemble->kernel->strip_add(branches, terms, population->spare + at);
    }
    take_spare(population, population->size);
}

void population_renormalise(Population *population, size_t size) {
    const Ensemble *ensemble = population->ensemble;
    const LatticeCell *cell = ensemble->model.cell;
    Stream *stream = &population->stream;
    begin_tours(stream, population->size, cell->copy_count, population->copy_tours);
    begin_tours(stream, ensemble->size, cell->bond_count, population->bond_tours);
    begin_tours(stream, ensemble->size, cell_inner_sites(cell), population->site_tours);
    draw_cusps(stream, cell->bond_count, population->bond_tours);
    draw_cusps(stream, cell_inner_sites(cell), population->site_tours);
    for (size_t at = 0; at < size; at += STRIP)
        decimate_strip(population, population->spare + at);
    take_spare(population, size);
    if (cell_branches(cell) > 1)
        put_in_parallel(population, cell_branches(cell));
}

Population *population_new(Scope *scope, const Ensemble *ensemble) {
    const LatticeCell *cell = ensemble->model.cell;
    Population *made = NEW(scope, 1, Population);
    *made = (Population){.ensemble = ensemble,
                         .members = NEW(scope, ensemble->size + STRIP, double),
                         .spare = NEW(scope, ensemble->size + STRIP, double),
                         .copy_tours = NEW(scope, cell->copy_count, Tour),
                         .bond_tours = NEW(scope, cell->bond_count, Tour),
                         .site_tours = NEW(scope, cell_inner_sites(cell), Tour),
                         .links = NEW(scope, ensemble->reduction->link_count, Strip),
                         .registers = NEW(scope, ensemble->reduction->core.registers, Strip)};
    return made;
}

void population_begin(Population *population, Stream stream) {
    const Ensemble *ensemble = population->ensemble;
    population->stream = stream;
    Tour in_order = {.step = 1, .strips = ensemble->size / STRIP};
    draw_cusps(&population->stream, 1, &in_order);
    for (size_t at = 0; at < ensemble->size; at += STRIP) {
        memset(population->spare + at, 0, sizeof(Strip));
        add_bonds(ensemble, ensemble->model.cell->base_coupling, &in_order, population->spare + at);
    }
    take_spare(population, ensemble->size);
}

/* A cold flow without bonds of its own has no scale, and only signs and zeros tell it apart. */
Summary population_summary(const Population *population, size_t most) {
    const Model *model = &population->ensemble->model;
    double scale = model->is_cold && model_bond_size(model) == 0 ? DBL_MIN : 1;
    return population->ensemble->kernel->summarise(population->members, MIN(population->size, most),
                                                   scale);
}

double population_map(Population *population, double coupling) {
    for (size_t i = 0; i < population->size + STRIP; i++)
        population->members[i] = coupling;
    population_renormalise(population, population->size);
    return population->members[0];
}
