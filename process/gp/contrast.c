#include "process/gp/contrast.h"

#include <string.h>

#include "core/memory.h"
#include "core/sphere/grids/generator.h"
#include "process/coverage.h"
#include "process/gp/cells.h"

enum { PROBES = 120 };

#define LEAST_REACH_DEG 15.0
#define CONE_WIDTH_DEG 10.0
#define POOLED_ERB 3.0
#define MOST_GAIN 2.0
#define FADE_DEG 7.0 /* around a measured direction */

/* The ripple matters most near the median plane, where the cones are large. It is judged over the first of
 * these lateral angles, and restored over the second. */
#define JUDGED_WIDTH_DEG 40.0
#define RESTORED_WIDTH_DEG 70.0

/* So few directions show the ripple's strength only roughly, and half of what is lacking is restored. */
#define FEW_DIRECTIONS 4.0
#define FEW_WITH_PRIOR 10.0

/* Of what is lacking, these shares are restored, which on measured heads leaves the cues no stronger than
 * they truly are. What a fully trusted prior lacks is partly finer than hearing resolves. */
#define SHARE_ALONE 0.91
#define SHARE_TRUSTED 0.62
#define SHARE_MANY 0.75 /* of that again, since more of it is so with a prior and many directions */
#define MANY_DIRECTIONS 40.0

static double lateral_deg(Vector site)
{
    return degrees(asin(clamp(site.y, -1, 1)));
}

static double bell(double angle_deg, double width_deg)
{
    return exp(-0.5 * pow(angle_deg / width_deg, 2));
}

/* An even spread over the measured region. */
static HrirSet probes_between(const HrirSet *measured)
{
    SCOPED(grid_free) Grid spiral = grid_spiral(PROBES);
    OWNED double *gaps_deg = distances_deg(measured->directions, measured->count, spiral.directions, PROBES);
    const double reach_deg = fmax(spacing_reach_deg(measured->directions, measured->count), LEAST_REACH_DEG);
    size_t kept = 0;
    for (size_t i = 0; i < PROBES; i++)
        if (gaps_deg[i] <= reach_deg)
            spiral.directions[kept++] = spiral.directions[i];
    return hrir_set_like(measured, spiral.directions, max_size(kept, 1), measured->taps);
}

static void find_shared(const Sites *sites, const Matrix *ripples, ContrastTable *table)
{
    for (size_t ear = 0; ear < EARS; ear++)
        for (size_t cone = 0; cone < CONTRAST_CONES; cone++) {
            double *shared_db = table->shared_db[ear][cone], total = 0;
            for (size_t i = ear; i < sites->count; i += EARS) {
                const double weight =
                    bell(lateral_deg(sites->vectors[i]) + 90 - 180.0 * (double)cone / (CONTRAST_CONES - 1),
                         CONE_WIDTH_DEG);
                total += weight;
                for (size_t band = 0; band < RIPPLE_BANDS; band++)
                    shared_db[band] += weight * matrix_row(ripples, i)[band];
            }
            for (size_t band = 0; band < RIPPLE_BANDS; band++)
                shared_db[band] /= total;
        }
}

/* The part of a site's ripple that sets it apart within its cone. */
static void own_ripple(const ContrastTable *table, const Sites *sites, size_t site, const double *ripple_db,
                       double *own_db)
{
    const double place = (lateral_deg(sites->vectors[site]) + 90) / 180 * (CONTRAST_CONES - 1);
    const size_t cone = min_size((size_t)fmax(place, 0), CONTRAST_CONES - 2);
    const double *below = table->shared_db[site_ear(site)][cone],
                 *above = table->shared_db[site_ear(site)][cone + 1];
    for (size_t band = 0; band < RIPPLE_BANDS; band++)
        own_db[band] = ripple_db[band] - below[band] - (place - (double)cone) * (above[band] - below[band]);
}

/* Of the slopes over about one ERB, which are what a listener goes by (Baumgartner et al. 2014). */
static void mean_power(const ContrastTable *table, const Sites *sites, const Matrix *ripples, double *power)
{
    double own_db[RIPPLE_BANDS], total = 0;
    memset(power, 0, RIPPLE_BANDS * sizeof *power);
    for (size_t i = 0; i < sites->count; i++) {
        const double weight = bell(lateral_deg(sites->vectors[i]), JUDGED_WIDTH_DEG);
        own_ripple(table, sites, i, matrix_row(ripples, i), own_db);
        total += weight;
        for (size_t band = 2; band + 2 < RIPPLE_BANDS; band++) {
            const double slope_db =
                own_db[band + 1] - own_db[band - 1] + (own_db[band + 2] - own_db[band - 2]) / 2;
            power[band] += weight * slope_db * slope_db;
        }
    }
    for (size_t band = 0; band < RIPPLE_BANDS; band++)
        power[band] /= total;
    smooth_gaussian(power, RIPPLE_BANDS, 1, POOLED_ERB / RIPPLE_STEP_ERB);
}

/* A few directions can show more ripple than the rest by chance. But no more can be lacking between them
 * than the fit misses when it leaves one out. */
static void fill_table(const Model *model, const Ripple *ripple, const Sites *probes, const Matrix *levels,
                       double share, ContrastTable *table)
{
    static const ContrastTable nothing_shared;
    SCOPED(matrix_free) Matrix fitted = ripple_of(ripple, levels);
    SCOPED(matrix_free) Matrix measured = ripple_of(ripple, &model->levels);
    SCOPED(matrix_free) Matrix misses = ripple_of(ripple, &model->level_misses);
    double between[RIPPLE_BANDS], at[RIPPLE_BANDS], missed[RIPPLE_BANDS];
    find_shared(probes, &fitted, table);
    mean_power(table, probes, &fitted, between);
    mean_power(table, &model->sites, &measured, at);
    mean_power(&nothing_shared, &model->sites, &misses, missed);
    for (size_t band = 0; band < RIPPLE_BANDS; band++) {
        const double lacking = clamp(at[band] - between[band], 0, missed[band]);
        table->boost[band] = share * (fmin(sqrt(1 + lacking / (between[band] + 1e-6)), MOST_GAIN) - 1);
    }
}

static double certainty(const Model *model, double few)
{
    return 1 / (1 + pow(few / (double)model->measured->count, 4));
}

Contrast contrast_new(const Model *model)
{
    Contrast contrast = {ripple_new(model->bins, model->bin_hz)};
    SCOPED(hrir_set_free) HrirSet probes = probes_between(model->measured);
    SCOPED(prediction_free) Prediction prediction = prediction_new(model, &probes);
    SCOPED(matrix_free) Matrix alone = matrix_new(prediction.sites.count, model->bins);
    OWNED Complex *spectrum = NEW(Complex, model->bins);
    for (size_t site = 0; site < prediction.sites.count; site++) {
        PredictedEar ear = {spectrum, matrix_row(&alone, site)};
        prediction_finish(&prediction, site, &ear);
        for (size_t k = 0; k < model->bins; k++)
            matrix_row(&alone, site)[k] = ear.levels_db[k] - ear.change_db[k];
    }
    fill_table(model, &contrast.ripple, &prediction.sites, &alone,
               SHARE_ALONE * certainty(model, FEW_DIRECTIONS), &contrast.alone);
    const double prior_share =
        (1 - (1 - SHARE_TRUSTED) * pow(model->mean_trust, 8)) *
        (1 - (1 - SHARE_MANY) * smooth_step((double)model->measured->count / MANY_DIRECTIONS * 2 - 1));
    if (model->prior_fit.count)
        fill_table(model, &contrast.ripple, &prediction.sites, &prediction.levels,
                   prior_share * certainty(model, FEW_WITH_PRIOR), &contrast.with_prior);
    return contrast;
}

void contrast_free(Contrast *contrast)
{
    ripple_free(&contrast->ripple);
}

void contrast_lacking(const Contrast *contrast, const Sites *sites, size_t site, const PredictedEar *ear,
                      double gap_deg, double *added_db)
{
    const size_t bins = contrast->ripple.bins;
    SCOPED(matrix_free) Matrix ripple = ripple_of(&contrast->ripple, &(Matrix){1, bins, ear->levels_db});
    const double share =
        smooth_step(gap_deg / FADE_DEG) * bell(lateral_deg(sites->vectors[site]), RESTORED_WIDTH_DEG);
    double alone_db[RIPPLE_BANDS], with_prior_db[RIPPLE_BANDS], bands_db[RIPPLE_BANDS];
    own_ripple(&contrast->alone, sites, site, ripple.values, alone_db);
    own_ripple(&contrast->with_prior, sites, site, ripple.values, with_prior_db);
    for (size_t band = 0; band < RIPPLE_BANDS; band++)
        bands_db[band] = share * ((1 - ear->coverage) * contrast->alone.boost[band] * alone_db[band] +
                                  ear->coverage * contrast->with_prior.boost[band] * with_prior_db[band]);
    memset(added_db, 0, bins * sizeof *added_db);
    ripple_add(&contrast->ripple, bands_db, added_db);
}
