/* Enumerates lattice animals by backtracking. The members of a cluster take or refuse their
 * neighbours in turn, so each cluster is met once, and a dangling member ends its branch early.
 *
 * A cell's simplices have the numbers 2n and 2n + 1, and an even one's neighbours are all higher.
 * So a cluster's lowest simplex is even, and one translation takes it to 0. */
#include "methods/corner_sharing/clusters.h"

/* From an even simplex to its neighbours. No cluster is as wide as a row of cells. */
enum { ROW = 2 * MOST_SIMPLICES, LAYER = ROW * MOST_SIMPLICES };
static const int STEPS[MOST_CORNERS] = {1, 1 + 2, 1 + ROW, 1 + LAYER};

enum { UNDECIDED = 0, REFUSED = -1 };

typedef struct {
    int corners, count, members[MOST_SIMPLICES];
    int *places; /* of each simplex: among the members, from 1 */
    Visit visit;
    void *context;
} Search;

static int neighbour(int simplex, int corner) {
    return simplex % 2 ? simplex - STEPS[corner] : simplex + STEPS[corner];
}

static void report(const Search *search) {
    Cluster cluster = {.simplices = search->count};
    for (int i = 0; i < search->count; i++)
        for (int corner = 0; corner < search->corners && search->members[i] % 2 == 0; corner++) {
            int place = search->places[neighbour(search->members[i], corner)];
            if (place > 0)
                cluster.ends[cluster.spins++] = 1U << i | 1U << (place - 1);
        }
    search->visit(search->context, &cluster);
}

/* Decides on what lies at a member's corner, and goes on. It has `joined` members so far. */
static void grow(Search *search, int member, int corner, int joined) {
    if (corner == search->corners) {
        if (joined >= 2 && member + 1 < search->count)
            grow(search, member + 1, 0, 0);
        else if (joined >= 2)
            report(search);
        return;
    }
    int next = neighbour(search->members[member], corner);
    int place = next < 0 ? REFUSED : search->places[next];
    if (place != UNDECIDED || search->count == MOST_SIMPLICES) {
        grow(search, member, corner + 1, joined + (place > 0));
        return;
    }
    search->members[search->count++] = next;
    search->places[next] = search->count;
    grow(search, member, corner + 1, joined + 1);
    search->count--;
    search->places[next] = REFUSED;
    grow(search, member, corner + 1, joined);
    search->places[next] = UNDECIDED;
}

void each_cluster(Scope *scope, int corners, Visit visit, void *context) {
    Search search = {corners, .count = 1, .visit = visit, .context = context};
    search.places = NEW(scope, (size_t)MOST_SIMPLICES * STEPS[corners - 1] + 1, int);
    search.places[0] = 1;
    grow(&search, 0, 0, 0);
    scope_free(scope, search.places);
}
