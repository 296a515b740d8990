#include "export/regrid.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/sphere/finder.h"
#include "process/coverage.h"
#include "process/methods/circle/ring.h"
#include "process/select.h"

enum { MOST_IN_ONE_FIT = 1200 }; /* directions: this bounds the memory */

#define ON_GRID_DEG 0.05

/* A target that the set lacks. */
typedef struct {
    size_t index;
    Direction direction;
} Gap;

/* From the bottom up, so that the gaps of one fit share their neighbours. */
static int by_place(const void *first, const void *second)
{
    const Gap *a = first, *b = second;
    const double rise_deg = a->direction.elevation_deg - b->direction.elevation_deg;
    return rise_deg != 0 ? (rise_deg > 0) - (rise_deg < 0) : (a->index > b->index) - (a->index < b->index);
}

/* Harmonics and rings need the whole set. With many gaps in a moderate set, parts would save nothing. */
static bool fits_locally(const HrirSet *set, const Grid *target, size_t gaps, const char *method)
{
    const bool local_method = method ? string_same(method, "gp") || string_same(method, "nearest")
                                     : !ring_suits(set, target->directions, target->count);
    return local_method && set->count > MOST_IN_ONE_FIT &&
           (gaps * SECTORS < set->count || set->count > 4 * MOST_IN_ONE_FIT);
}

/* The neighbours of as many of the gaps as one fit can take. `*count` becomes that number. */
static HrirSet neighbourhoods(const HrirSet *set, const Gap *gaps, size_t *count, size_t per_sector)
{
    OWNED Vector *vectors = direction_vectors(set->directions, set->count);
    OWNED bool *taken = NEW(bool, set->count);
    size_t rows[MOST_IN_ONE_FIT], around[SECTORS * MOST_PER_SECTOR], kept = 0, served = 0;
    for (; served < *count && kept + COUNT_OF(around) <= MOST_IN_ONE_FIT; served++) {
        const size_t found =
            select_around(vectors, set->count, direction_vector(gaps[served].direction), per_sector, around);
        for (size_t i = 0; i < found; i++)
            if (!taken[around[i]]) {
                taken[around[i]] = true;
                rows[kept++] = around[i];
            }
    }
    *count = served;
    return hrir_set_subset(set, rows, kept);
}

static void fill_gaps(const HrirSet *fitted, const Gap *gaps, HrirSet *result)
{
    if (fitted->expected_error_db && !result->expected_error_db)
        result->expected_error_db = NEW(double, result->count);
    for (size_t i = 0; i < fitted->count; i++) {
        memcpy(hrir(result, gaps[i].index, 0), hrir(fitted, i, 0), EARS * fitted->taps * sizeof(double));
        if (fitted->expected_error_db)
            result->expected_error_db[gaps[i].index] = fitted->expected_error_db[i];
    }
    attributes_merge(&result->attributes, &fitted->attributes);
}

static bool fit_locally(const HrirSet *set, Gap *gaps, size_t count, UpsampleOptions fit, HrirSet *result,
                        UpsampleOutcome *outcome, Error *error)
{
    const size_t per_sector = count * SECTORS * MOST_PER_SECTOR < MOST_IN_ONE_FIT ? MOST_PER_SECTOR : 1;
    fit.excerpt = true;
    fit.method = fit.method ? fit.method : "gp";
    qsort(gaps, count, sizeof *gaps, by_place);
    const char *label = "Fitting";
    bool fits = true;
    for (size_t done = 0, served; fits && done < count; done += served) {
        notice_progress_of_parts(label, done, count);
        served = count - done;
        SCOPED(hrir_set_free) HrirSet near = neighbourhoods(set, gaps + done, &served, per_sector);
        SCOPED(grid_free) Grid wanted = {served, NEW(Direction, served)};
        SCOPED(hrir_set_free) HrirSet fitted = {0};
        for (size_t i = 0; i < served; i++)
            wanted.directions[i] = gaps[done + i].direction;
        fits = upsample(&near, &wanted, &fit, &fitted, outcome, error);
        fill_gaps(&fitted, gaps + done, result);
    }
    notice_progress_of_parts(label, count, count);
    if (!fits)
        return false;
    name_guesses(set, result->directions, result);
    upsample_record(set, &fit, outcome, result);
    return true;
}

static bool fit_gaps(const HrirSet *set, const Grid *target, const double *apart_deg, UpsampleOptions fit,
                     HrirSet *result, UpsampleOutcome *outcome, Error *error)
{
    OWNED Gap *gaps = NEW(Gap, target->count);
    size_t count = 0;
    for (size_t i = 0; i < target->count; i++)
        if (apart_deg[i] > ON_GRID_DEG)
            gaps[count++] = (Gap){i, target->directions[i]};
    fit.screened = true;
    if (!fits_locally(set, target, count, fit.method))
        return upsample(set, target, &fit, result, outcome, error);
    *result = hrir_set_like(set, target->directions, target->count, set->taps);
    if (fit_locally(set, gaps, count, fit, result, outcome, error))
        return true;
    hrir_set_free(result);
    return false;
}

bool regrid(const HrirSet *set, const Grid *target, double near_enough_deg, UpsampleOptions fit,
            HrirSet *result, Regridding *outcome, Error *error)
{
    if (!hrir_set_check_size(target->count, set->taps, error))
        return false;
    OWNED size_t *rows = nearest_rows(set->directions, set->count, target->directions, target->count);
    OWNED double *apart_deg = NEW(double, target->count);
    for (size_t i = 0; i < target->count; i++)
        apart_deg[i] = direction_angle_deg(set->directions[rows[i]], target->directions[i]);
    *outcome = (Regridding){0};
    if (peak_height(apart_deg, target->count) <= fmax(near_enough_deg, ON_GRID_DEG)) {
        outcome->kept = target->count;
        *result = hrir_set_subset(set, rows, target->count);
        memcpy(result->directions, target->directions, target->count * sizeof(Direction));
        return true;
    }
    UpsampleOutcome fitted = {0};
    if (!fit_gaps(set, target, apart_deg, fit, result, &fitted, error))
        return false;
    outcome->method = fitted.method;
    for (size_t i = 0; i < target->count; i++) {
        if (apart_deg[i] > ON_GRID_DEG)
            continue;
        outcome->kept++;
        memcpy(hrir(result, i, 0), hrir(set, rows[i], 0), EARS * set->taps * sizeof(double));
        if (result->expected_error_db)
            result->expected_error_db[i] = set->expected_error_db ? set->expected_error_db[rows[i]] : 0;
    }
    return true;
}
