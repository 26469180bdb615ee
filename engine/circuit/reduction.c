#include "circuit/reduction.h"

#include "circuit/decimation.h"

typedef struct {
    Reduction *reduction;
    bool is_joined[MAX_CELL_SITES][MAX_CELL_SITES]; /* ever */
    bool is_gone[MAX_CELL_SITES];
} Graph;

static int join(Graph *graph, int a, int b) {
    Reduction *reduction = graph->reduction;
    if (!graph->is_joined[a][b]) {
        graph->is_joined[a][b] = graph->is_joined[b][a] = true;
        reduction->link_of[a][b] = reduction->link_of[b][a] = reduction->link_count;
        reduction->ends[reduction->link_count++] = (FirnCopy){a, b};
    }
    return reduction->link_of[a][b];
}

/* A site with fewer than two neighbours only adds a constant. */
static bool remove_if_simple(Graph *graph, int site) {
    int neighbours[MAX_CELL_SITES], count = 0;
    for (int other = 0; other < MAX_CELL_SITES; other++)
        if (graph->is_joined[site][other] && !graph->is_gone[other])
            neighbours[count++] = other;
    if (graph->is_gone[site] || count > 2)
        return false;
    Reduction *reduction = graph->reduction;
    if (count == 2)
        reduction->series[reduction->series_count++] = (Series){
            reduction->link_of[site][neighbours[0]], reduction->link_of[site][neighbours[1]],
            join(graph, neighbours[0], neighbours[1])};
    graph->is_gone[site] = true;
    return true;
}

static void compile_core(Scope *scope, const Graph *graph, int sites) {
    Reduction *reduction = graph->reduction;
    int number_of[MAX_CELL_SITES] = {0};
    FirnCopy copies[MOST_LINKS];
    LatticeCell core = {.copies = copies};
    for (int site = 0; site < sites; site++)
        number_of[site] = graph->is_gone[site] ? -1 : core.sites++;
    for (int link = TERMINAL_LINK + 1; link < reduction->link_count; link++) {
        FirnCopy ends = reduction->ends[link];
        if (graph->is_gone[ends.first] || graph->is_gone[ends.second])
            continue;
        copies[core.copy_count++] = (FirnCopy){number_of[ends.first], number_of[ends.second]};
        reduction->core_links[reduction->core_count++] = link;
    }
    if (core.copy_count > 0)
        reduction->core = circuit_for_step(
            scope, &(Interner){.scope = scope},
            &(Decimation){.cell = &core, .symmetry = NO_VACANCIES | MIRRORED | ZERO_FIELD});
}

Reduction *reduction_new(Scope *scope, const LatticeCell *cell) {
    Graph graph = {.reduction = NEW(scope, 1, Reduction)};
    join(&graph, 0, 1);
    for (int i = 0; i < cell->copy_count; i++)
        join(&graph, cell->copies[i].first, cell->copies[i].second);
    for (int i = 0; i < cell->bond_count; i++)
        join(&graph, cell->bonds[i].first, cell->bonds[i].second);
    for (int site = TERMINALS; site < cell->sites;)
        site = remove_if_simple(&graph, site) ? TERMINALS : site + 1;
    compile_core(scope, &graph, cell->sites);
    return graph.reduction;
}
