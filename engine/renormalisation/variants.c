/* A place's variants take their patterns from evenly spaced numbers under one random shift, and
 * their copies from Kronecker's sequence. That is a randomised quasi-Monte Carlo rule: each variant
 * alone is drawn truly, and together they scatter less than independent ones. */
#include "renormalisation/variants.h"

#include <math.h>

#include "renormalisation/classes.h"

/* A class is worked out from each of its members, whenever the conditions change. */
enum { MOST_MEMBERS = 4096 };

/* Variants share the tier below, which must then be kept. Under a lone one, it gains less. */
enum { MOST_PLACES_SHARED = 4096, MOST_PLACES_KEPT = 256 };

static double fraction_of(double value) {
    return value - (double)(int64_t)value;
}

/* The square roots of numbers without a square factor are independent over the rationals. */
static void set_strides(double strides[FIRN_MAX_COPIES]) {
    for (int number = 2, found = 0; found < FIRN_MAX_COPIES; number++) {
        int root = 2;
        while (root * root <= number && number % (root * root))
            root++;
        if (root * root > number)
            strides[found++] = fraction_of(sqrt(number));
    }
}

static int leaf_tier_of(const Catalogue *classes) {
    int level = 0;
    while (level < classes->top &&
           cell_patterns(classes->cell) *
                   pow(catalogue_count(classes, level), classes->cell->copy_count) <=
               MOST_MEMBERS)
        level++;
    return level;
}

const Variants *variants_new(const Walk *walk, int count) {
    const Plan *plan = walk->plan;
    Variants *variants = NEW(plan->scope, 1, Variants);
    *variants = (Variants){.walk = walk, .leaf_tier = leaf_tier_of(walk->catalogue)};
    set_strides(variants->strides);

    int leaves = catalogue_count(walk->catalogue, variants->leaf_tier);
    variants->cumulative = NEW(plan->scope, leaves, double);
    double total = 0;
    for (int i = 0; i < leaves - 1; i++)
        variants->cumulative[i] = total +=
            class_chance(walk->catalogue, variants->leaf_tier, i, *plan->x);

    variants->counts[walk->top] = variants->counts[walk->top - 1] = count;
    /* Each tier has as many blocks, until a place has only one. At a critical point all matter. */
    for (int t = walk->top - 2; t > variants->leaf_tier; t--) {
        const Tier *tier = &walk->tiers[t];
        variants->counts[t] =
            tier[-1].nodes > MOST_PLACES_SHARED ? 1 : (int)divide_up(count, tier->nodes);
    }
    return variants;
}

/* A lone variant recurs too, as the terminals' pattern changes. */
int64_t variants_kept(const Variants *variants, int tier) {
    const Tier *kept = &variants->walk->tiers[tier];
    if (tier <= variants->leaf_tier)
        return kept->blocks;
    bool is_shared = variants->counts[tier + 1] > 1;
    return is_shared || kept->nodes <= MOST_PLACES_KEPT ? kept->nodes * variants->counts[tier] : 0;
}

double variants_cells(const Variants *variants) {
    double cells = 0;
    for (int t = variants->walk->top; t > variants->leaf_tier; t--)
        cells += (double)variants->walk->tiers[t].nodes * variants->counts[t];
    return cells;
}

static int pick_class(const Variants *variants, double number) {
    int low = 0, high = variants->walk->tiers[variants->leaf_tier].blocks - 1;
    while (low < high) {
        int middle = (low + high) / 2;
        if (number < variants->cumulative[middle])
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Each site in turn splits the range that the number lies in. */
static int pick_pattern(int sites, double x, double number) {
    int pattern = 0;
    double low = 0, width = 1;
    for (int site = 0; site < sites; site++) {
        bool is_vacant = x == 1 || number < low + width * x;
        pattern |= is_vacant << site;
        low += is_vacant ? 0 : width * x;
        width *= is_vacant ? x : 1 - x;
    }
    return pattern;
}

Node variant_copy(const Variants *variants, const Sample *sample, const Node *node, int copy,
                  int32_t *pattern) {
    const Walk *walk = variants->walk;
    if (node->tier <= variants->leaf_tier)
        return node_copy(walk, node, copy);
    Node made = node_place(walk, node, copy);
    made.variant = node->variant;
    if (made.tier == 0)
        return made;
    const Tier *tier = &walk->tiers[made.tier];
    double shift = tier->is_bundle || sample->x == 0 ? 0 : sample_site(sample, made.first_site);
    double along = fraction_of(node->variant * variants->strides[copy]);
    if (made.tier == variants->leaf_tier) {
        made.block = pick_class(variants, fraction_of(shift + along));
        made.words = catalogue_block(walk->catalogue, made.tier, made.block);
        return made;
    }
    int count = variants->counts[made.tier];
    if (node->tier < walk->top)
        made.variant = (int)(along * count);
    made.block = (int)(made.place * count + made.variant);
    *pattern = pick_pattern(cell_inner_sites(tier->cell), sample->x,
                            fraction_of(shift + (double)made.variant / count));
    made.words = pattern;
    return made;
}
