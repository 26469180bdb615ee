/* The inside of one lattice: its moments and correlations, and a random sample of it. */
#include "errors.h"
#include "interrupt.h"
#include "lattice/edges.h"
#include "lattice/sample.h"
#include "physics/hooks.h"
#include "physics/sweep.h"
#include "renormalisation/marginals.h"
#include "sweep/sweep.h"
#include "tables/column.h"

typedef struct {
    Request request;
    FirnSize size;
} Lattice;

static Lattice read_lattice(lua_State *L) {
    Request request = packet_request(read_arguments(L));
    if (sweep_problem(&request))
        raise_error(L, "%s", sweep_problem(&request));
    FirnSize size = lattice_size(&request.cell, (int)number_for(&request, &AXIS_LEVEL));
    luaL_argcheck(L, size.sites <= FIRN_MAX_PATTERN_SITES && size.bonds <= FIRN_MAX_PATTERN_BONDS,
                  DESCRIPTION, "too large");
    return (Lattice){request, size};
}

static const FirnBond *push_edges(lua_State *L, const Lattice *lattice) {
    FirnBond *edges = lua_newuserdatauv(L, lattice->size.bonds * sizeof *edges, 0);
    list_edges(&lattice->request.cell, (int)number_for(&lattice->request, &AXIS_LEVEL), edges);
    return edges;
}

/* Pushes a column of whole numbers, from `first` on in steps of `step`. */
static double *push_counting(lua_State *L, int64_t count, int64_t first, int step) {
    double *numbers = column_push_kind(L, count, COLUMN_INTEGERS)->numbers;
    for (int64_t i = 0; i < count; i++)
        numbers[i] = (double)(first + i * step);
    return numbers;
}

static void look_inside(lua_State *L, const Lattice *lattice, Marginals marginals) {
    Call call = {.L = L};
    FirnWatch watch = {on_progress, on_interrupted, &call};
    raise_unless_done(&call, find_marginals(&lattice->request, &marginals, &watch), NULL);
}

/* (description, hooks) -> the columns site, degree and m */
static int moments(lua_State *L) {
    Lattice lattice = read_lattice(L);
    const FirnBond *edges = push_edges(L, &lattice);
    push_counting(L, lattice.size.sites, 1, 1);
    double *degrees = push_counting(L, lattice.size.sites, 0, 0);
    for (int64_t i = 0; i < lattice.size.bonds; i++) {
        degrees[edges[i].first]++;
        degrees[edges[i].second]++;
    }
    look_inside(L, &lattice, (Marginals){NO_SITE, .sites = column_push(L, lattice.size.sites)});
    return 3;
}

/* (description, hooks, a site or nil) -> the columns i, j, distance (from a site only) and ss */
static int correlations(lua_State *L) {
    lua_Integer from = luaL_optinteger(L, 3, 0) - 1;
    Lattice lattice = read_lattice(L);
    FirnSize size = lattice.size;
    luaL_argcheck(L, from >= NO_SITE && from < size.sites, 3, "no such site");
    const FirnBond *edges = push_edges(L, &lattice);
    if (from != NO_SITE) {
        push_counting(L, size.sites, from + 1, 0);
        push_counting(L, size.sites, 1, 1);
        if (!find_distances(size, edges, (int)from, push_counting(L, size.sites, 0, 0)))
            raise_error(L, "not enough memory");
        look_inside(L, &lattice, (Marginals){from, .sites = column_push(L, size.sites)});
        return 4;
    }
    double *firsts = push_counting(L, size.bonds, 1, 0),
           *seconds = push_counting(L, size.bonds, 1, 0);
    for (int64_t i = 0; i < size.bonds; i++) {
        firsts[i] += edges[i].first;
        seconds[i] += edges[i].second;
    }
    look_inside(L, &lattice, (Marginals){NO_SITE, .bonds = column_push(L, size.bonds)});
    return 3;
}

static void push_vacancies(lua_State *L, const Sample *sample, int64_t sites) {
    size_t count = 0;
    for (int64_t site = 0; site < sites; site++)
        count += sample_lacks(sample, site);
    double *vacant = column_push_kind(L, count, COLUMN_INTEGERS)->numbers;
    for (int64_t site = 0; site < sites; site++)
        if (sample_lacks(sample, site))
            *vacant++ = (double)site + 1;
}

/* (description, {}, seed, number, x, p_flip, p_cut, sigma_J)
 * -> a column of vacant sites, and one of bonds if they are random */
static int draw_sample(lua_State *L) {
    Sample sample = {luaL_checkinteger(L, 3), luaL_checkinteger(L, 4), luaL_checknumber(L, 5),
                     luaL_checknumber(L, 6),  luaL_checknumber(L, 7),  luaL_checknumber(L, 8)};
    Lattice lattice = read_lattice(L);
    push_vacancies(L, &sample, lattice.size.sites);
    if (sample.p_flip == 0 && sample.p_cut == 0 && sample.sigma_J == 0)
        return 1;
    const FirnBond *edges = push_edges(L, &lattice);
    lua_insert(L, -2);
    double couplings[FIRN_MAX_COUPLINGS] = {0};
    for (int c = 0; c < lattice.request.cell.coupling_count; c++)
        couplings[c] = coupling_for(&lattice.request, c);
    double *bonds = column_push(L, lattice.size.bonds);
    for (int64_t i = 0; i < lattice.size.bonds; i++) {
        bonds[i] = sample_bond(&sample, i, couplings[edges[i].coupling]);
        interrupt_check(L);
    }
    return 2;
}

const luaL_Reg INSIDE_FUNCTIONS[] = {{"moments", moments},
                                     {"correlations", correlations},
                                     {"draw_sample", draw_sample},
                                     {NULL, NULL}};
