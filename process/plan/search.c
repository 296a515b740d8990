/* Measuring a site, or giving it up, changes the covariance by an outer product: a sweep of Goodnight 1979.
 * Only the sweeps are kept, and a row of the covariance is summed from them when it is needed. Most are not:
 * a direction that gained little before gains less after further measurements (Minoux 1978). */
#include "process/plan/search.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/parallel.h"

enum { MOST_EXCHANGES = 50, MOST_PASSES = 3 };
enum { RATED_TOGETHER = 8, CACHED_SWEEPS = 16 };

#define GAIN_MARGIN 1.03f /* an old gain may have grown by this much all the same */
#define RISEN 1.02f       /* a variance that has grown so tells that a neighbour was given up */

/* One component's posterior. Its columns are the points, which are the sites of the pool and then the probes,
 * and then a slot for each measured site that an exchange may give up. A slot's row holds that site's weight
 * at each point, and minus its precision. */
typedef struct {
    Single *sweeps;   /* [sweep][column]: each adds scale conj(sweep[i]) sweep[j] */
    float *scales;    /* [sweep] */
    Single *cross;    /* [pool site][probe]: what was left of the covariance when the site was last rated */
    Single *pairs;    /* [direction]: what is left of it between its two sites */
    float *variances; /* [point]: likewise */
    float gains[RATED_TOGETHER];
} Posterior;

typedef struct {
    bool taken;
    size_t sweeps; /* there were so many when it was last rated */
    float gain, variance;
} Candidate;

typedef struct {
    const Uncertainty *uncertainty;
    const Places *pool, *probes;
    size_t measured; /* directions, in the end */
    size_t sites, points, columns, sweeps;
    size_t *counting; /* 0, 1, 2 and so on */
    Candidate *candidates;
    float *importance;         /* [probe]: the slope of its deviation against its variance */
    Single *to_pool, *crosses; /* [component][ear][site]: the prior covariances of a direction */
    size_t pivot, slot;        /* the first of the two columns that are swept, and that they get */
    size_t rated[RATED_TOGETHER], rated_count;
    Posterior posteriors[MOST_COMPONENTS];
} Search;

/* Adds to `rows`, which lie `stride` apart, what the sweeps from `first` on did to the two rows from `pivot`,
 * in `length` columns. */
static void add_sweeps(const Search *search, const Posterior *posterior, size_t first, size_t pivot,
                       size_t column, size_t length, Single *rows, size_t stride)
{
    for (; first < search->sweeps; first += CACHED_SWEEPS) {
        const size_t count = min_size(CACHED_SWEEPS, search->sweeps - first);
        const Single *sweeps = posterior->sweeps + first * search->columns;
        for (size_t ear = 0; ear < EARS; ear++) {
            Single factors[CACHED_SWEEPS];
            for (size_t k = 0; k < count; k++)
                factors[k] = posterior->scales[first + k] * conjf(sweeps[k * search->columns + pivot + ear]);
            single_add_rows(sweeps + column, count, search->columns, factors, length, rows + ear * stride);
        }
    }
}

/* Brings a direction's covariances with the probes up to date, and returns them. */
static const Single *update_cross(const Search *search, Posterior *posterior, size_t direction, size_t first)
{
    const size_t probes = search->points - search->sites;
    Single *cross = posterior->cross + EARS * direction * probes;
    add_sweeps(search, posterior, first, EARS * direction, search->sites, probes, cross, probes);
    return cross;
}

static void take_in_sweep(const Search *search, Posterior *posterior, const Single *sweep, float scale)
{
    for (size_t i = 0; i < search->points; i++)
        posterior->variances[i] += scale * single_power(sweep[i]);
    for (size_t d = 0; d < search->sites / EARS; d++)
        posterior->pairs[d] += scale * single_times_conjugate(sweep[EARS * d + 1], sweep[EARS * d]);
}

/* Measures two sites, or gives up two slots. */
static void sweep_component(void *context, size_t component)
{
    Search *search = context;
    Posterior *posterior = &search->posteriors[component];
    const size_t probes = search->points - search->sites, columns = search->columns;
    const bool measures = search->pivot < search->sites;
    Single *rows = posterior->sweeps + search->sweeps * columns;
    for (size_t ear = 0, i = component * EARS; measures && ear < EARS; ear++, i++) {
        memcpy(rows + ear * columns, search->to_pool + i * search->sites, search->sites * sizeof *rows);
        memcpy(rows + ear * columns + search->sites, posterior->cross + (search->pivot + ear) * probes,
               probes * sizeof *rows);
        if (search->slot < columns)
            rows[ear * columns + search->slot + ear] = -1;
    }
    const size_t sites = search->sites, points = search->points;
    const size_t rated = measures ? search->candidates[search->pivot / EARS].sweeps : 0;
    add_sweeps(search, posterior, 0, search->pivot, 0, sites, rows, columns);
    add_sweeps(search, posterior, rated, search->pivot, sites, probes, rows + sites, columns);
    add_sweeps(search, posterior, 0, search->pivot, points, columns - points, rows + points, columns);
    for (size_t ear = 0; ear < EARS; ear++) {
        const size_t pivot = search->pivot + ear;
        const Single *sweep = rows + ear * columns;
        float own = crealf(sweep[pivot]);
        if (measures)
            own = fmaxf(own, 0) + search->pool->noise[pivot * search->uncertainty->components + component];
        const float scale = posterior->scales[search->sweeps + ear] = -1 / own;
        take_in_sweep(search, posterior, sweep, scale);
        if (ear == EAR_LEFT)
            single_add_rows(sweep, 1, columns, &(Single){scale * conjf(sweep[pivot + 1])}, columns,
                            rows + columns);
    }
}

static void sweep_pair(Search *search, size_t pivot)
{
    search->pivot = pivot;
    parallel_for(NULL, search->uncertainty->components, sweep_component, search);
    search->sweeps += EARS;
}

/* Takes back the sweeps that gave up two sites, so that no later row has to sum them. */
static void undo_last_pair(Search *search)
{
    const size_t first = search->sweeps - EARS, directions = search->sites / EARS;
    for (size_t c = 0; c < search->uncertainty->components; c++) {
        Posterior *posterior = &search->posteriors[c];
        Single *rows = posterior->sweeps + first * search->columns;
        for (size_t ear = 0; ear < EARS; ear++) {
            posterior->scales[first + ear] *= -1;
            take_in_sweep(search, posterior, rows + ear * search->columns, posterior->scales[first + ear]);
        }
        for (size_t d = 0; d < directions; d++)
            if (search->candidates[d].sweeps > first)
                update_cross(search, posterior, d, first);
        memset(rows, 0, EARS * search->columns * sizeof *rows);
    }
    search->sweeps = first;
    for (size_t d = 0; d < directions; d++)
        search->candidates[d].sweeps = min_size(search->candidates[d].sweeps, first);
}

/* The two sites of a direction are measured together, and may tell the same. */
static void find_gains(void *context, size_t component)
{
    Search *search = context;
    Posterior *posterior = &search->posteriors[component];
    const size_t probes = search->points - search->sites, components = search->uncertainty->components;
    OWNED Single *scaled = NEW(Single, EARS * probes);
    for (size_t i = 0; i < search->rated_count; i++) {
        const size_t d = search->rated[i];
        const Single *cross = update_cross(search, posterior, d, search->candidates[d].sweeps);
        for (size_t ear = 0; ear < EARS; ear++)
            for (size_t t = 0; t < probes; t++)
                scaled[ear * probes + t] = search->importance[t] * cross[ear * probes + t];
        Single sums[3];
        single_correlate(cross, EARS, scaled + probes, 1, probes, sums + 1);
        single_correlate(cross, 1, scaled, 1, probes, sums);
        const float *noise = search->pool->noise + EARS * d * components + component;
        const float left = fmaxf(posterior->variances[EARS * d], 0) + noise[0];
        const float right = fmaxf(posterior->variances[EARS * d + 1], 0) + noise[components];
        const float shared = crealf(single_times_conjugate(sums[1], posterior->pairs[d]));
        posterior->gains[i] = (right * crealf(sums[0]) + left * crealf(sums[2]) - 2 * shared) /
                              fmaxf(left * right - single_power(posterior->pairs[d]), 1e-3f * left * right);
    }
}

/* Scaled to a constant sum, so that gains of different steps can be compared. */
static void weigh_probes(Search *search)
{
    const size_t components = search->uncertainty->components, probes = search->points - search->sites;
    float sum = 0;
    for (size_t t = 0; t < probes; t++) {
        float variance = 0;
        for (size_t c = 0; c < components; c++)
            variance += fmaxf(search->posteriors[c].variances[search->sites + t], 0) +
                        search->probes->noise[t * components + c];
        sum += search->importance[t] = 1 / sqrtf(variance);
    }
    for (size_t t = 0; t < probes; t++)
        search->importance[t] /= sum;
}

static float variance_at(const Search *search, size_t direction)
{
    float sum = 0;
    for (size_t c = 0; c < search->uncertainty->components; c++)
        for (size_t ear = 0; ear < EARS; ear++)
            sum += search->posteriors[c].variances[EARS * direction + ear];
    return sum;
}

static void rate_candidates(Search *search)
{
    parallel_for(NULL, search->uncertainty->components, find_gains, search);
    for (size_t i = 0; i < search->rated_count; i++) {
        Candidate *candidate = &search->candidates[search->rated[i]];
        *candidate = (Candidate){false, search->sweeps, 0, variance_at(search, search->rated[i])};
        for (size_t c = 0; c < search->uncertainty->components; c++)
            candidate->gain += search->posteriors[c].gains[i];
    }
}

/* Rates the most promising directions anew, until none of the others could be the best. */
static size_t best_direction(Search *search)
{
    const size_t count = search->sites / EARS;
    OWNED double *ranks = NEW(double, count); /* minus the most that each could gain */
    size_t open = 0, best = SIZE_MAX;
    for (size_t d = 0; d < count; d++) {
        const Candidate *candidate = &search->candidates[d];
        const bool known = candidate->sweeps && variance_at(search, d) <= RISEN * candidate->variance;
        ranks[d] = candidate->taken ? INFINITY : known ? -GAIN_MARGIN * candidate->gain : -INFINITY;
        open += !candidate->taken;
    }
    weigh_probes(search);
    for (; open; open -= search->rated_count) {
        search->rated_count = min_size(RATED_TOGETHER, open);
        smallest(ranks, count, search->rated_count, search->rated);
        if (best != SIZE_MAX && -ranks[search->rated[0]] < search->candidates[best].gain)
            break;
        rate_candidates(search);
        for (const size_t *d = search->rated; d < search->rated + search->rated_count; d++) {
            ranks[*d] = INFINITY;
            if (best == SIZE_MAX || search->candidates[*d].gain > search->candidates[best].gain)
                best = *d;
        }
    }
    return best;
}

/* A `slot` past the columns is none. */
static void add_direction(Search *search, size_t direction, size_t slot)
{
    const Selection own = {search->pool, search->counting + EARS * direction, EARS};
    search->slot = slot;
    search->candidates[direction].taken = true;
    uncertainty_covariances(search->uncertainty, own,
                            (Selection){search->pool, search->counting, search->sites}, search->measured,
                            search->to_pool);
    sweep_pair(search, EARS * direction);
}

/* Fills in the prior covariances of one direction of the pool, or of the probes after them. */
static void start_direction(void *context, size_t d)
{
    Search *search = context;
    const bool pooled = EARS * d < search->sites;
    const Selection own = {pooled ? search->pool : search->probes,
                           search->counting + EARS * d - (pooled ? 0 : search->sites), EARS};
    Single block[MOST_COMPONENTS][EARS * EARS];
    uncertainty_covariances(search->uncertainty, own, own, search->measured, block[0]);
    for (size_t c = 0; c < search->uncertainty->components; c++) {
        Posterior *posterior = &search->posteriors[c];
        posterior->variances[EARS * d] = crealf(block[c][0]);
        posterior->variances[EARS * d + 1] = crealf(block[c][3]);
        if (pooled)
            posterior->pairs[d] = block[c][1];
    }
}

static Search search_new(const Uncertainty *uncertainty, const Places *pool, const Places *probes,
                         size_t measured, size_t exchanges)
{
    const size_t sites = pool->sites.count, tested = probes->sites.count, points = sites + tested;
    const size_t components = uncertainty->components, most_sweeps = EARS * (measured + 2 * exchanges);
    Search search = {uncertainty, pool, probes, measured, sites, points, points + EARS * exchanges};
    search.counting = NEW(size_t, points);
    search.candidates = NEW(Candidate, sites / EARS);
    search.importance = NEW(float, tested);
    search.to_pool = NEW(Single, components * EARS * sites);
    search.crosses = NEW(Single, components * sites * tested);
    for (size_t i = 0; i < points; i++)
        search.counting[i] = i;
    uncertainty_covariances(uncertainty, (Selection){pool, search.counting, sites},
                            (Selection){probes, search.counting, tested}, measured, search.crosses);
    for (size_t c = 0; c < components; c++) {
        Posterior *posterior = &search.posteriors[c];
        posterior->sweeps = NEW(Single, most_sweeps * search.columns);
        posterior->scales = NEW(float, most_sweeps);
        posterior->cross = search.crosses + c * sites * tested;
        posterior->pairs = NEW(Single, sites / EARS);
        posterior->variances = NEW(float, points);
    }
    parallel_for(NULL, points / EARS, start_direction, &search);
    return search;
}

static void search_free(Search *search)
{
    for (size_t c = 0; c < search->uncertainty->components; c++) {
        free(search->posteriors[c].sweeps);
        free(search->posteriors[c].scales);
        free(search->posteriors[c].pairs);
        free(search->posteriors[c].variances);
    }
    free(search->counting);
    free(search->candidates);
    free(search->importance);
    free(search->to_pool);
    free(search->crosses);
}

void search_directions(const Uncertainty *uncertainty, const Places *pool, size_t fixed, const Places *probes,
                       size_t count, bool exchanges, size_t *chosen)
{
    const size_t steps = count + (exchanges ? min_size(MOST_PASSES * count, MOST_EXCHANGES) : 0);
    SCOPED(search_free) Search search = search_new(uncertainty, pool, probes, fixed + count, steps - count);
    for (size_t d = 0; d < fixed; d++)
        add_direction(&search, d, search.columns);
    for (size_t step = 0, unchanged = 0; step < steps && unchanged < count; step++) {
        const size_t i = step % count;
        notice_progress("Planning", step, steps);
        if (step >= count) {
            search.candidates[chosen[i]].taken = false;
            search.candidates[chosen[i]].gain = INFINITY;
            sweep_pair(&search, search.points + EARS * i);
        }
        const size_t best = best_direction(&search);
        unchanged = step >= count && best == chosen[i] ? unchanged + 1 : 0;
        search.candidates[best].taken = true;
        if (unchanged)
            undo_last_pair(&search);
        else
            add_direction(&search, chosen[i] = best, search.points + EARS * i);
    }
    notice_progress("Planning", steps, steps);
}
