#include "process/level/fallback.h"

#include "core/memory.h"
#include "process/gp/features.h"
#include "process/select.h"

enum { MOST_DIRECTIONS = 300 };

/* Of the weights, as chords. The further the nearest measurement, the more of them have a say. */
#define LEAST_WIDTH 0.2
#define WIDTH_PER_DISTANCE 0.7
#define MOST_BOOST_DB 80.0   /* a slope that is continued in dB can fall this far */
#define USUAL_DEPTH_PULL 0.1 /* in dB squared: it decides where only the median plane was measured */
#define MOST_DEPTH 1.3
/* Longer waves change less with direction, so the leeway shrinks with the frequency, down to this share. */
#define FULL_LEEWAY_HZ 8000.0
#define LEAST_LEEWAY 0.3

static void add_model(const Thirds *thirds, Vector site, double depth, double likeness, double *levels_db)
{
    const size_t bins = fft_bins(thirds->size);
    OWNED double *model_db = NEW(double, bins);
    if (depth != 0)
        add_head_shadow(site, thirds->bin_hz, depth, model_db, bins);
    add_pinna_and_torso(site, thirds->bin_hz, likeness, model_db, bins);
    for (size_t band = 0; band < thirds->count; band++)
        levels_db[band] += model_db[thirds->bands[band].centre];
}

/* How deep this head's shadow is against the usual one: a least-squares fit of the interaural levels. */
static double shadow_depth(const Fallback *fallback, const Thirds *thirds)
{
    double product = 0, power = 0;
    for (size_t left = 0; left < fallback->sites.count; left += EARS) {
        const size_t right = site_partner(left);
        OWNED double *usual_db = NEW(double, thirds->count);
        add_model(thirds, fallback->sites.vectors[left], 1, 0, usual_db);
        add_model(thirds, fallback->sites.vectors[right], -1, 0, usual_db);
        for (size_t band = 0; band < thirds->count; band++) {
            product += usual_db[band] * (matrix_row(&fallback->levels, left)[band] -
                                         matrix_row(&fallback->levels, right)[band]);
            power += usual_db[band] * usual_db[band];
        }
    }
    const double pull = USUAL_DEPTH_PULL * (double)thirds->count;
    return clamp((product + pull) / (power + pull), 0, MOST_DEPTH);
}

/* Takes out each band's mean over the sites, and then each site's over the bands. */
static void centre_both_ways(Matrix *levels)
{
    OWNED double *common_db = NEW(double, levels->columns);
    for (size_t i = 0; i < levels->rows * levels->columns; i++)
        common_db[i % levels->columns] += levels->values[i] / (double)levels->rows;
    for (size_t i = 0; i < levels->rows; i++) {
        double *row = matrix_row(levels, i), gain_db = 0;
        for (size_t band = 0; band < levels->columns; band++)
            gain_db += (row[band] - common_db[band]) / (double)levels->columns;
        for (size_t band = 0; band < levels->columns; band++)
            row[band] -= common_db[band] + gain_db;
    }
}

/* A least-squares fit of what a sphere does not explain, apart from the set's colour and each take's gain. */
static double pinna_likeness(const Fallback *fallback, const Thirds *thirds)
{
    const size_t sites = fallback->sites.count, values = sites * thirds->count;
    SCOPED(matrix_free) Matrix own = matrix_copy(&fallback->levels);
    SCOPED(matrix_free) Matrix usual = matrix_new(sites, thirds->count);
    for (size_t i = 0; i < sites; i++) {
        add_model(thirds, fallback->sites.vectors[i], -1, 0, matrix_row(&own, i));
        add_model(thirds, fallback->sites.vectors[i], 0, 1, matrix_row(&usual, i));
    }
    centre_both_ways(&usual);
    const double pull = USUAL_DEPTH_PULL * (double)thirds->count;
    return clamp(
        (dot_product(usual.values, own.values, values) + pull) / (energy(usual.values, values) + pull), 0, 1);
}

static void take_out(Fallback *fallback, const Thirds *thirds, double depth, double likeness)
{
    for (size_t i = 0; i < fallback->sites.count; i++)
        add_model(thirds, fallback->sites.vectors[i], -depth, -likeness, matrix_row(&fallback->levels, i));
}

Fallback fallback_new(const Thirds *thirds, const HrirSet *measured)
{
    SCOPED(hrir_set_free) HrirSet used = select_at_most(measured, MOST_DIRECTIONS);
    Fallback fallback = {sites_new(used.directions, used.count), thirds_of_set(thirds, &used)};
    fallback.likeness = pinna_likeness(&fallback, thirds);
    take_out(&fallback, thirds, 0, fallback.likeness);
    fallback.depth = shadow_depth(&fallback, thirds);
    take_out(&fallback, thirds, fallback.depth, 0);
    return fallback;
}

void fallback_free(Fallback *fallback)
{
    sites_free(&fallback->sites);
    matrix_free(&fallback->levels);
}

static void plausible_levels(const Fallback *fallback, const Thirds *thirds, Vector site, double *levels_db)
{
    const Sites *sites = &fallback->sites;
    const double nearest = chord(site, sites->vectors[vector_nearest(sites->vectors, sites->count, site)]);
    const double width = LEAST_WIDTH + WIDTH_PER_DISTANCE * nearest;
    SCOPED(matrix_free) Matrix weights = matrix_new(1, sites->count);
    double total = 0;
    for (size_t i = 0; i < sites->count; i++) {
        const double distance = chord(site, sites->vectors[i]) / width;
        total += weights.values[i] = exp(-distance * distance);
    }
    for (size_t i = 0; i < sites->count; i++)
        weights.values[i] /= total;
    matrix_multiply(&weights, AS_IS, &fallback->levels, AS_IS, &(Matrix){1, thirds->count, levels_db});
    add_model(thirds, site, fallback->depth, fallback->likeness, levels_db);
}

void fallback_apply(const Fallback *fallback, const Thirds *thirds, Vector site, Pull pull, double *response)
{
    OWNED double *plausible_db = NEW(double, thirds->count);
    OWNED double *gains_db = NEW(double, thirds->count);
    plausible_levels(fallback, thirds, site, plausible_db);
    thirds_measure(thirds, response, gains_db);
    for (size_t band = 0; band < thirds->count; band++) {
        const double off_db = gains_db[band] - plausible_db[band];
        const double hz = (double)thirds->bands[band].centre * thirds->bin_hz;
        const double leeway_db = pull.leeway_db * clamp(hz / FULL_LEEWAY_HZ, LEAST_LEEWAY, 1);
        const double cut_db = compression_db(fabs(off_db), pull.free_db, pull.free_db + leeway_db);
        gains_db[band] = pull.share * (off_db > 0 ? cut_db : fmin(-cut_db, MOST_BOOST_DB));
    }
    if (energy(gains_db, thirds->count) > 0)
        thirds_apply(thirds, gains_db, response);
}
