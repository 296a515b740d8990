#include "process/gp/prediction.h"

#include <stdlib.h>

#include "core/memory.h"
#include "process/coverage.h"

/* The waveforms earn their say in the levels between measured directions. Continued beyond them, they cancel
 * at some. */
#define WAVE_FADE_DEG 25.0

Prediction prediction_new(const Model *model, HrirSet *set)
{
    const size_t sites = EARS * set->count;
    Prediction prediction = {model,
                             sites_new(set->directions, set->count),
                             matrix_new(sites, model->bins),
                             matrix_new(sites, CUES),
                             {sites, set->taps, set->samples},
                             NEW(double, sites),
                                 beyond_region_deg(model->measured, set->directions, set->count)};
    field_predict(&model->level_field, &prediction.sites, &prediction.levels, prediction.variances);
    field_predict(&model->cue_field, &prediction.sites, &prediction.cues, NULL);
    field_predict(&model->wave_field, &prediction.sites, &prediction.waves, NULL);
    return prediction;
}

void prediction_free(Prediction *prediction)
{
    sites_free(&prediction->sites);
    matrix_free(&prediction->levels);
    matrix_free(&prediction->cues);
    free(prediction->variances);
    free(prediction->beyond_deg);
    *prediction = (Prediction){0};
}

/* Returns the variance of the prior's own prediction. */
static double mix_in_prior(const Model *model, Vector vector, size_t side, PredictedEar *ear)
{
    double columns[LIMIT_PRIOR_BINS + CUES], variance = 0;
    ear->coverage = prior_fit_predict(&model->prior_fit, vector, side, columns, &variance);
    model_prior_levels(model, columns, ear->change_db);
    for (size_t k = 0; k < model->bins; k++) {
        ear->change_db[k] = ear->coverage * model->trust[k] * (ear->change_db[k] - ear->levels_db[k]);
        ear->levels_db[k] += ear->change_db[k];
    }
    for (size_t cue = 0; cue < CUES; cue++)
        ear->cues[cue] += ear->coverage * model->cue_trust[cue] *
                          (columns[model->prior_fit.population.bins + cue] - ear->cues[cue]);
    return variance;
}

void prediction_finish(const Prediction *prediction, size_t site, PredictedEar *ear)
{
    const Model *model = prediction->model;
    const size_t taps = prediction->waves.columns;
    const Vector vector = prediction->sites.vectors[site];
    ear->levels_db = matrix_row(&prediction->levels, site);
    ear->cues = matrix_row(&prediction->cues, site);
    fft_forward(matrix_row(&prediction->waves, site), taps, taps, ear->spectrum);
    model_unwarp_levels(model, vector, ear->levels_db);
    const double wave_say = smooth_step(1 - prediction->beyond_deg[site / EARS] / WAVE_FADE_DEG);
    model_finish_levels(model, vector, ear->spectrum, wave_say, ear->levels_db);
    model_finish_cues(vector, ear->cues);
    const double prior_variance =
        model->prior_fit.count ? mix_in_prior(model, vector, site_ear(site), ear) : 0;
    ear->error_db = model_error_db(model, prediction->variances[site], prior_variance, ear->coverage);
}
