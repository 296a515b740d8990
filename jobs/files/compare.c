#include "core/number.h"
#include "core/sphere/finder.h"
#include "formats/sofa/sofa.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "process/measures.h"
#include "process/screen/screen.h"

#define DEFAULT_TOLERANCE_DEG 0.1

static void add_bands(json_t *list, const BandError *bands, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        json_t *band = json_object();
        json_set_number(band, "frequency_hz", bands[i].frequency_hz);
        json_set_number(band, "nmse_db", bands[i].nmse_db);
        json_set_number(band, "level_error_db", bands[i].level_db);
        json_array_append_new(list, band);
    }
}

static void add_measures(const Pair *pair, const Measures *measures, json_t *json)
{
    json_set_count(json, "directions", pair->truth.count);
    json_set_count(json, "unmeasured_directions", measures->unmeasured);
    json_set_number(json, "lsd_db", measures->lsd_db);
    json_set_number(json, "lsd_fine_db", measures->lsd_fine_db);
    json_set_number(json, "ild_error_db", measures->ild_db);
    json_set_number(json, "itd_error_us", measures->itd_us);
    json_set_number(json, "loudness_change_db", measures->loudness.mean_db);
    json_set_number(json, "loudness_swing_db", measures->loudness.swing_db);
    const size_t worst = peak_index(measures->direction_lsd_db, pair->truth.count);
    const Direction direction = pair->truth.directions[worst];
    json_object_set_new(json, "worst", json_from_direction(direction));
    json_set_number(json_object_get(json, "worst"), "lsd_db", measures->direction_lsd_db[worst]);

    json_set_number(json, "early_db", measures->early_db);
    json_set_number(json, "nmse_low_db", measures->nmse_low_db);
    json_set_number(json, "nmse_mid_db", measures->nmse_mid_db);
    json_set_number(json, "nmse_high_db", measures->nmse_high_db);
    json_set_number(json, "mse_db", measures->mse_db);
}

static void add_localisation(const Measures *measures, json_t *json)
{
    json_set_number(json, "quadrant_error_percent", measures->heard.quadrant_percent);
    json_set_number(json, "polar_error_deg", measures->heard.polar_deg);
    json_set_number(json, "own_quadrant_error_percent", measures->own.quadrant_percent);
    json_set_number(json, "own_polar_error_deg", measures->own.polar_deg);
}

/* Leaves `*measured` NULL without --measured. */
static bool read_measured(const Request *request, const HrirSet *set, bool **measured, Error *error)
{
    const char *name = request_text(request, "measured");
    SCOPED(grid_free) Grid grid = {0};
    if (!name)
        return true;
    if (!request_grid(request, name, &grid, error))
        return false;
    OWNED size_t *rows = nearest_rows(set->directions, set->count, grid.directions, grid.count);
    *measured = NEW(bool, set->count);
    for (size_t i = 0; i < grid.count; i++)
        (*measured)[rows[i]] = true;
    return true;
}

bool compare_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    char *const *paths = request->operands.items;
    double distance_m, tolerance_deg = DEFAULT_TOLERANCE_DEG;
    SCOPED(hrir_set_free) HrirSet truth = {0};
    SCOPED(hrir_set_free) HrirSet other = {0};
    SCOPED(pair_free) Pair pair = {0};
    OWNED bool *measured = NULL;
    if (!request_number(request, "tolerance", UNIT_DEGREES, 0, 180, &tolerance_deg, error) ||
        !request_distance(request, &distance_m, error) || !sofa_read(paths[0], distance_m, &truth, error) ||
        !sofa_read(paths[1], distance_m, &other, error))
        return false;
    warn_of_faults(&truth, paths[0], NULL);
    warn_of_faults(&other, paths[1], NULL);

    if (!pair_new(&truth, &other, tolerance_deg, &pair, error))
        return FAIL_AT(error, "%s and %s", paths[0], paths[1]);
    if (pair.truth.count < truth.count)
        WARN("only %zu of the %zu directions of %s are in %s; the rest are left out", pair.truth.count,
             truth.count, paths[0], paths[1]);
    if (!read_measured(request, &pair.truth, &measured, error))
        return false;
    SCOPED(measures_free) Measures measures = measures_of(&pair, measured);
    add_measures(&pair, &measures, result->json);
    add_localisation(&measures, result->json);
    add_bands(json_add_array(result->json, "by_frequency"), measures.bins, measures.bin_count);
    add_bands(json_add_array(result->json, "auditory_bands"), measures.bands, measures.band_count);
    return true;
}
