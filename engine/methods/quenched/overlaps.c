/* The quenched averages of q, G and G2: exact where the classes reach, and else means over random
 * lattices, with errors from groups of samples.
 *
 * G and G2 do not self-average, and take many lattices. q gathers from every site, so it takes
 * fewer, which cost more. The two are therefore sampled apart. Under a tolerance, a sample is
 * several lattices that share their lower blocks, and the points in one set of lanes stop together.
 */
#include "methods/quenched/overlaps.h"

#include <float.h>
#include <math.h>

#include "methods/quenched/estimate.h"
#include "methods/quenched/sampling.h"
#include "renormalisation/classes.h"
#include "renormalisation/overlap.h"
#include "run/queue.h"

/* The kinds of task. */
typedef enum { OF_MOMENTS, OF_TERMINALS, KINDS } Kind;

enum { POINTS_AT_ONCE = 128 * LANES, FEWEST_VARIANTS = 64, MOST_VARIANTS = 1024 };

/* Above those that a script can give to `:sample`. */
static const uint64_t FIRST_NUMBER = UINT64_C(1) << 63;

/* The cells that are taken before a scatter is believed. */
static const double CELLS_TO_TRUST = 16384;

/* An estimate of the samples that are needed is trusted only so far. */
static const double LEAST_GROWTH = 1.25, MOST_GROWTH = 4;

static const double TASK_COST = 3e6, ROUNDING = 64 * DBL_EPSILON;

typedef struct {
    const Variants *variants[KINDS]; /* NULL for a kind that is not wanted */
    Sample sample;
    uint64_t samples; /* as given, or 0 */
    int groups;
} Lattices;

/* A task's result. */
typedef struct {
    double sums[MOST_GROUPS][OVERLAPS][LANES];
} Totals;

/* The samples of one kind, for the points that share the lanes. */
typedef struct {
    Task points;
    uint64_t taken, wanted;
    double needed;
    Totals totals;
} Series;

typedef struct {
    const Plan *plan;
    const Lattices *lattices;
    size_t first_point, count;
    Series *series; /* [points / LANES][kind] */
    Queue queue;
} Batch;

typedef struct {
    Pass *passes[KINDS];
    size_t points[KINDS]; /* whose classes each pass holds: the first, counted from 1 */
} Workspace;

static Kind kind_of(int overlap) {
    return overlap == OVERLAP_Q ? OF_MOMENTS : OF_TERMINALS;
}

static int lattices_in_sample(const Variants *variants) {
    return variants->counts[variants->walk->top];
}

static void prepare(Plan *plan) {
    plan->part->task_points = LANES;
    plan->part->task_cost = INFINITY; /* tasks differ, but all are worth a thread */
    plan->part->stride = sizeof(Totals) / sizeof(double);
}

static void *make_workspace(Plan *plan) {
    const Lattices *lattices = plan->data;
    Workspace *workspace = NEW(plan->scope, 1, Workspace);
    for (Kind kind = 0; kind < KINDS; kind++)
        if (lattices->variants[kind])
            workspace->passes[kind] = pass_new(lattices->variants[kind], kind == OF_MOMENTS);
    return workspace;
}

/* Under gauge symmetry each lattice has a twin with the opposite G. */
static void work(const Plan *plan, Conditions *conditions, void *context, const Task *task,
                 double *result) {
    const Lattices *lattices = plan->data;
    Workspace *workspace = context;
    Pass *pass = workspace->passes[task->kind];
    Totals *totals = (Totals *)result;
    if (workspace->points[task->kind] != task->first_point + 1)
        pass_begin(pass, conditions);
    workspace->points[task->kind] = task->first_point + 1;
    uint64_t end = task->first_sample + task->samples;
    for (uint64_t number = task->first_sample; number < end && !plan_is_interrupted(plan);
         number++) {
        Sample sample = lattices->sample;
        sample.number += number * lattices_in_sample(lattices->variants[task->kind]);
        Overlaps found = pass_average(pass, sample);
        for (int i = 0; i < OVERLAPS; i++)
            for (int lane = 0; lane < LANES; lane++)
                totals->sums[number % lattices->groups][i][lane] += found.of[i].lane[lane];
    }
    for (int lane = 0; lane < LANES; lane++)
        for (int g = 0; g < MOST_GROUPS && is_gauge_symmetric(plan, conditions, lane); g++)
            totals->sums[g][OVERLAP_G][lane] = 0;
}

static Series *series_at(const Batch *batch, size_t point, Kind kind) {
    return &batch->series[(point - batch->first_point) / LANES * KINDS + kind];
}

static void absorb(void *context, const Task *task, const double *result) {
    Totals *totals = &series_at(context, task->first_point, task->kind)->totals;
    for (int g = 0; g < MOST_GROUPS; g++)
        for (int i = 0; i < OVERLAPS; i++)
            for (int lane = 0; lane < LANES; lane++)
                totals->sums[g][i][lane] += ((const Totals *)result)->sums[g][i][lane];
}

static Row row_of(const Plan *plan, size_t point) {
    return row_at(plan, place_of(plan->sweep, point), 0);
}

/* In zero field, and without spins, q is known. */
static bool needs_samples(const Plan *plan, size_t point, int overlap) {
    return wants_overlap(plan, overlap) &&
           (overlap != OVERLAP_Q || (!is_in_zero_field(plan->sweep, point) && *plan->x < 1));
}

/* q is that of the whole lattice. A scatter that is only rounding counts as none. */
static Mean mean_at(const Batch *batch, size_t point, int overlap) {
    const Series *series = series_at(batch, point, kind_of(overlap));
    int groups = batch->lattices->groups;
    double taken = (double)series->taken;
    Mean mean = {0};
    if (!needs_samples(batch->plan, point, overlap))
        return mean;
    for (int g = 0; g < groups; g++)
        mean.value += mean.residuals[g] = series->totals.sums[g][overlap][point % LANES] / taken;
    for (int g = 0; g < groups; g++) {
        double share = (double)divide_up(series->taken - g, groups) / taken;
        mean.residuals[g] =
            (mean.residuals[g] - share * mean.value) * sqrt(groups / (groups - 1.0));
    }
    return error_of(&mean) > ROUNDING * fabs(mean.value) ? mean : (Mean){mean.value, {0}};
}

static double cost_of_sample(const Batch *batch, const Series *series) {
    const Variants *variants = batch->lattices->variants[series->points.kind];
    double cost = variants_cells(variants) * variants->walk->most_registers;
    return series->points.kind == OF_MOMENTS ? 2 * ENDS * cost : 2 * cost;
}

static void want(Series *series, double samples) {
    series->wanted = MAX(series->wanted, MOST_GROUPS * (uint64_t)ceil(samples / MOST_GROUPS));
}

static void begin_point(const Batch *batch, size_t point) {
    const Lattices *lattices = batch->lattices;
    for (Kind kind = 0; kind < KINDS && point % LANES == 0; kind++) {
        size_t points = MIN(LANES, batch->first_point + batch->count - point);
        *series_at(batch, point, kind) = (Series){.points = {point, points, .kind = kind}};
    }
    for (int i = 0; i < OVERLAPS; i++) {
        Series *series = series_at(batch, point, kind_of(i));
        if (!needs_samples(batch->plan, point, i))
            continue;
        if (lattices->samples)
            series->wanted = lattices->samples;
        else
            want(series, CELLS_TO_TRUST / variants_cells(lattices->variants[kind_of(i)]));
    }
}

static void review_point(const Batch *batch, size_t point) {
    const Request *request = batch->plan->sweep->request;
    for (int i = 0; i < OVERLAPS; i++) {
        Mean mean = mean_at(batch, point, i);
        double unit = i == OVERLAP_Q ? plan_spins(batch->plan, 0) : 1, error = error_of(&mean);
        double allowed = error_allowed(request, mean.value, unit);
        if (!(error > allowed))
            continue;
        Series *series = series_at(batch, point, kind_of(i));
        double taken = (double)series->taken, growth = fmin(pow(error / allowed, 2), 1e100);
        series->needed = fmax(series->needed, growth * taken);
        want(series, fmax(LEAST_GROWTH, fmin(growth, MOST_GROWTH)) * taken);
    }
}

/* Takes the samples that are wanted, and says whether there were any. */
static bool take_samples(Batch *batch) {
    Series *end = batch->series + divide_up(batch->count, LANES) * KINDS;
    double done = 0, left = 0;
    for (const Series *series = batch->series; series < end; series++) {
        double cost = series->wanted ? cost_of_sample(batch, series) : 0;
        done += cost * (double)series->taken;
        left += cost * (fmax(series->needed, (double)series->wanted) - (double)series->taken);
    }
    size_t later = batch->plan->sweep->points - batch->first_point - batch->count;
    batch->queue.cost_left = left + (done + left) * (double)later / (double)batch->count;
    for (Series *series = batch->series; series < end; series++) {
        for (series->needed = 0; series->taken < series->wanted;) {
            double cost = cost_of_sample(batch, series);
            Task task = series->points;
            task.first_sample = series->taken;
            task.samples = MIN((uint64_t)ceil(TASK_COST / cost), series->wanted - series->taken);
            series->taken += task.samples;
            queue_add(&batch->queue, task, (double)task.samples * cost);
        }
    }
    queue_flush(&batch->queue);
    return left > 0;
}

/* The values without each group in turn. */
static void leave_groups_out(const Mean *mean, int groups, int overlap, double values[][OVERLAPS]) {
    double factor = jackknife_factor(mean, groups);
    for (int g = 0; g < groups; g++)
        values[g][overlap] = mean->value - factor * mean->residuals[g];
}

static void record_point(const Batch *batch, size_t point) {
    const Plan *plan = batch->plan;
    const Lattices *lattices = batch->lattices;
    Results *results = plan->sweep->request->results;
    double values[OVERLAPS], errors[OVERLAPS], left_out[MOST_GROUPS][OVERLAPS];
    for (int i = 0; i < OVERLAPS; i++) {
        Mean mean = mean_at(batch, point, i);
        values[i] = mean.value;
        errors[i] = error_of(&mean);
        leave_groups_out(&mean, lattices->groups, i, left_out);
        if (!needs_samples(plan, point, i))
            continue;
        uint64_t taken = series_at(batch, point, kind_of(i))->taken *
                         lattices_in_sample(lattices->variants[kind_of(i)]);
        results->samples = MAX(results->samples, taken);
        results->accuracy = FIRN_SAMPLED;
    }
    Row row = row_of(plan, point);
    record_overlaps(plan, &row, values, errors);
    if (plan->sweep->request->with_jackknife)
        record_overlaps_jackknife(plan, &row, lattices->groups, *left_out);
}

static void drive(Plan *plan) {
    size_t points = plan->sweep->points, most = divide_up(MIN(points, POINTS_AT_ONCE), LANES);
    Batch batch = {plan, plan->data, .series = NEW(plan->scope, most * KINDS, Series),
                   .queue = {.part = plan->part, .absorb = absorb, .context = &batch}};
    for (; batch.first_point < points; batch.first_point += batch.count) {
        batch.count = MIN(points - batch.first_point, POINTS_AT_ONCE);
        size_t end = batch.first_point + batch.count;
        for (size_t point = batch.first_point; point < end; point++)
            begin_point(&batch, point);
        while (take_samples(&batch) && !batch.lattices->samples)
            for (size_t point = batch.first_point; point < end; point++)
                review_point(&batch, point);
        for (size_t point = batch.first_point; point < end; point++)
            record_point(&batch, point);
    }
}

/* A given number of samples is that many plain lattices. Else the first sample of each group
 * should not do far better than the tolerance. For q, the variants cost about as much as the one
 * lattice below them. */
static const Variants *variants_for(const Walk *walk, Kind kind) {
    const Request *request = walk->plan->sweep->request;
    const Variants *plain = variants_new(walk, 1);
    if (integer_for(request, &SETTING_SAMPLES))
        return plain;
    double count =
        fmax(FEWEST_VARIANTS, pow(MOST_GROUPS * number_for(request, &SETTING_TOLERANCE), -2));
    if (kind == OF_MOMENTS)
        count = fmin(count, fmin(variants_cells(plain) / 4, MOST_VARIANTS) / ENDS);
    return variants_new(walk, (int)ceil(fmin(count, MOST_VARIANTS)));
}

static void plan_sampled(Plan *plan, Catalogue *classes) {
    static const Algorithm SAMPLED = {1, LANES, prepare, make_workspace, work, drive};
    const Request *request = plan->sweep->request;
    Lattices *lattices = plan->data = NEW(plan->scope, 1, Lattices);
    RandomBonds bonds = plan->bonds;
    lattices->sample = (Sample){integer_for(request, &SETTING_SEED),
                                FIRST_NUMBER,
                                *plan->x,
                                bonds.p_flip,
                                bonds.p_cut,
                                bonds.sigma_J};
    lattices->samples = integer_for(request, &SETTING_SAMPLES);
    lattices->groups = lattices->samples ? (int)MIN(lattices->samples, MOST_GROUPS) : MOST_GROUPS;
    for (int pattern = 0; pattern < (*plan->x > 0 ? cell_patterns(plan->cell) : 1); pattern++)
        catalogue_step(classes, pattern);
    const Walk *walk = walk_new(plan, classes);
    for (int i = 0; i < OVERLAPS; i++)
        if (wants_overlap(plan, i) && !lattices->variants[kind_of(i)])
            lattices->variants[kind_of(i)] = variants_for(walk, kind_of(i));
    plan_with(plan, &SAMPLED);
}

void plan_mean_overlaps(const Request *request, Part *part) {
    Plan *plan = plan_begin(request, part);
    Catalogue *classes = catalogue_new(plan->scope, &plan->sweep->terms, plan->cell);
    classes->lists_members = wants_overlap(plan, OVERLAP_Q);
    bool has_bonds = plan_has_random_bonds(plan);
    bool has_classes = !has_bonds && (cell_branches(plan->cell) == 1 || plan->level == 0);
    if (has_classes && classes_reach(classes, plan->level))
        plan_overlap_of_classes(plan, classes);
    else if (!has_bonds && (*plan->x == 0 || *plan->x == 1))
        plan_overlap_of_one(plan);
    else
        plan_sampled(plan, classes);
}
