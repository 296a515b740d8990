#include "process/gp/model.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "core/signal/phase.h"
#include "process/gp/cells.h"

#define LEVEL_WINDOW_HZ 8000.0
#define WAVE_WINDOW_S 0.001
#define NOTCH_FLOOR_DB 15.0 /* how deep a notch is below this says little about the directions around it */
#define WARP_LEAN 1.05      /* by how much the warp may do worse at the directions left out, which are few */
#define ENVELOPE_HZ 1000.0
#define FEWEST_FOR_OUTLIERS 12
#define OUTLIER_MEDIANS 5.0
#define RAW_ONSET 0.8 /* a measured onset holds both true jitter and the detector's error */

typedef struct {
    Model *model;
    Matrix softened, waves, fitted_cues;
} Job;

static void soften_site(void *context, size_t site)
{
    const Job *job = context;
    const Model *model = job->model;
    const size_t taps = model->measured->taps, bins = model->bins;
    OWNED Complex *spectrum = NEW(Complex, bins);
    OWNED double *envelope = NEW(double, bins);
    fft_forward(model->measured->samples + site * taps, taps, taps, spectrum);
    spectrum_levels(spectrum, bins, model->floor, matrix_row(&model->levels, site));
    for (size_t k = 0; k < bins; k++)
        envelope[k] = complex_power(spectrum[k]);
    smooth_gaussian(envelope, bins, 1, ENVELOPE_HZ / model->bin_hz);
    const double share = pow(10, -NOTCH_FLOOR_DB / 10);
    for (size_t k = 0; k < bins; k++)
        spectrum_levels(spectrum + k, 1, model->floor + share * envelope[k],
                        matrix_row(&job->softened, site) + k);
}

static double held_out_error(const Model *model, const Field *field, const Matrix *levels)
{
    double sum = 0;
    for (size_t i = 0; i < levels->rows; i++) {
        double squares = 0;
        for (size_t k = 0; k < model->audible_bins; k++)
            squares += pow(matrix_row(&field->held_out, i)[k] - matrix_row(levels, i)[k], 2);
        sum += sqrt(squares);
    }
    return sum;
}

/* Around the usual head and on the warped axis, unless the subject's own directions speak against that, as
 * those of a bare sphere do. */
static void regress_levels(Model *model, const Matrix *levels)
{
    const size_t window = fft_size((size_t)fmin(LEVEL_WINDOW_HZ / model->bin_hz, (double)model->bins));
    SCOPED(matrix_free) Matrix warped = matrix_copy(levels);
    for (size_t i = 0; i < levels->rows; i++)
        add_pinna_and_torso(model->sites.vectors[i], model->bin_hz, -1, matrix_row(&warped, i), model->bins);
    model->warp = warp_new(&warped, model->bin_hz);
    for (size_t i = 0; i < levels->rows; i++)
        warp_apply(&model->warp, model->sites.vectors[i], matrix_row(&warped, i));
    model->level_field = field_fit(&model->sites, &warped, kernel_for_levels(), window, model->audible_bins);
    for (size_t i = 0; i < levels->rows; i++)
        model_unwarp_levels(model, model->sites.vectors[i], matrix_row(&model->level_field.held_out, i));
    Field plain = field_fit(&model->sites, levels, kernel_for_levels(), window, model->audible_bins);
    if (held_out_error(model, &model->level_field, levels) <=
        WARP_LEAN * held_out_error(model, &plain, levels)) {
        field_free(&plain);
        return;
    }
    field_free(&model->level_field);
    warp_free(&model->warp);
    model->level_field = plain;
}

/* Fills the notches a little, and takes back what that adds on average. */
static void fit_levels(Job *job)
{
    Model *model = job->model;
    const size_t sites = model->sites.count;
    OWNED double *lift = NEW(double, model->bins);
    parallel_for(NULL, sites, soften_site, job);
    for (size_t i = 0; i < sites; i++)
        for (size_t k = 0; k < model->bins; k++)
            lift[k] += (matrix_row(&job->softened, i)[k] - matrix_row(&model->levels, i)[k]) / (double)sites;
    for (size_t i = 0; i < sites; i++) {
        double *row = matrix_row(&job->softened, i);
        for (size_t k = 0; k < model->bins; k++)
            row[k] -= lift[k];
        add_head_shadow(model->sites.vectors[i], model->bin_hz, -1, row, model->bins);
    }
    regress_levels(model, &job->softened);
}

/* Detectors of delay jump at a few directions. Pulls those in, in the cues and in their `residuals`. */
static void tame_outliers(Model *model, Matrix *residuals)
{
    const size_t sites = model->sites.count;
    OWNED double *sizes = NEW(double, sites);
    const Field *field = &model->cue_field;
    for (size_t cue = CUE_ONSET_S; cue <= CUE_ITD_S; cue++) {
        for (size_t i = 0; i < sites; i++)
            sizes[i] = fabs(matrix_row(residuals, i)[cue] - matrix_row(&field->held_out, i)[cue]);
        const double limit_s = OUTLIER_MEDIANS * median(sizes, sites) + 2e-5;
        for (size_t i = 0; i < sites; i++) {
            const double miss_s = matrix_row(residuals, i)[cue] - matrix_row(&field->held_out, i)[cue];
            const double excess_s = miss_s - clamp(miss_s, -limit_s, limit_s);
            matrix_row(residuals, i)[cue] -= excess_s;
            matrix_row(&model->cues, i)[cue] -= excess_s;
        }
    }
}

static void fit_cues(Model *model)
{
    OWNED PriorCues *cues = cues_measure(model->measured);
    SCOPED(matrix_free) Matrix residuals = matrix_new(model->sites.count, CUES);
    model->earliest_onset_s = INFINITY;
    for (size_t i = 0; i < model->sites.count; i++) {
        double *measured = matrix_row(&model->cues, i), *residual = matrix_row(&residuals, i);
        cues_at_ear(&cues[i / EARS], site_ear(i), measured);
        cues_of_usual_head(model->sites.vectors[i], residual);
        for (size_t cue = 0; cue < CUES; cue++)
            residual[cue] = measured[cue] - residual[cue];
        model->earliest_onset_s = fmin(model->earliest_onset_s, measured[CUE_ONSET_S]);
    }
    model->cue_field = field_fit(&model->sites, &residuals, kernel_for_cues(), 1, CUES);
    if (model->measured->count < FEWEST_FOR_OUTLIERS)
        return;
    tame_outliers(model, &residuals);
    field_free(&model->cue_field);
    model->cue_field = field_fit(&model->sites, &residuals, kernel_for_cues(), 1, CUES);
}

static void align_site(void *context, size_t site)
{
    const Job *job = context;
    const Model *model = job->model;
    const size_t taps = model->measured->taps;
    double *fitted = matrix_row(&job->fitted_cues, site);
    model_finish_cues(model->sites.vectors[site], fitted);
    const double onset_s =
        RAW_ONSET * matrix_row(&model->cues, site)[CUE_ONSET_S] + (1 - RAW_ONSET) * fitted[CUE_ONSET_S];
    OWNED Complex *spectrum = NEW(Complex, model->bins);
    fft_forward(model->measured->samples + site * taps, taps, taps, spectrum);
    spectrum_delay(spectrum, taps, (MODEL_LEAD_S - onset_s) * model->measured->rate_hz);
    fft_inverse(spectrum, taps, matrix_row(&job->waves, site), taps);
}

static void fit_waves(Job *job)
{
    Model *model = job->model;
    const size_t taps = model->measured->taps;
    field_predict(&model->cue_field, &model->sites, &job->fitted_cues, NULL);
    parallel_for(NULL, model->sites.count, align_site, job);
    const size_t window = fft_size((size_t)fmin(WAVE_WINDOW_S * model->measured->rate_hz, (double)taps));
    model->wave_field = field_fit(&model->sites, &job->waves, kernel_for_waveforms(), window, taps);
}

Model model_fit(const HrirSet *measured, const Prior *prior)
{
    const size_t bins = fft_bins(measured->taps), sites = EARS * measured->count;
    const double bin_hz = measured->rate_hz / (double)measured->taps;
    Model model = {measured,
                   bins,
                   min_size(bins, (size_t)(AUDIBLE_HZ / bin_hz) + 1),
                   bin_hz,
                   floor_power(measured),
                   .sites = sites_new(measured->directions, measured->count),
                   .levels = matrix_new(sites, bins),
                   .cues = matrix_new(sites, CUES),
                   .wave_share = NEW(double, bins), .trust = NEW(double, bins)};
    Job job = {&model, matrix_new(sites, bins), matrix_new(sites, measured->taps), matrix_new(sites, CUES)};
    fit_levels(&job);
    fit_cues(&model);
    fit_waves(&job);
    matrix_free(&job.softened);
    matrix_free(&job.waves);
    matrix_free(&job.fitted_cues);
    if (prior)
        model.prior_fit = prior_fit_new(prior, measured, &model.cues);
    model_weigh(&model);
    return model;
}

void model_free(Model *model)
{
    sites_free(&model->sites);
    matrix_free(&model->levels);
    matrix_free(&model->cues);
    warp_free(&model->warp);
    matrix_free(&model->level_misses);
    field_free(&model->level_field);
    field_free(&model->cue_field);
    field_free(&model->wave_field);
    free(model->wave_share);
    prior_fit_free(&model->prior_fit);
    free(model->trust);
    *model = (Model){0};
}

void model_unwarp_levels(const Model *model, Vector site, double *levels_db)
{
    if (!model->warp.bins)
        return;
    warp_undo(&model->warp, site, levels_db);
    add_pinna_and_torso(site, model->bin_hz, 1, levels_db, model->bins);
}

void model_finish_levels(const Model *model, Vector site, const Complex *wave, double wave_say,
                         double *levels_db)
{
    add_head_shadow(site, model->bin_hz, 1, levels_db, model->bins);
    for (size_t k = 0; k < model->bins; k++)
        if (model->wave_share[k] > 0) {
            double wave_db;
            spectrum_levels(wave + k, 1, model->floor, &wave_db);
            levels_db[k] += wave_say * model->wave_share[k] * (wave_db - levels_db[k]);
        }
}

void model_finish_cues(Vector site, double *cues)
{
    double usual[CUES];
    cues_of_usual_head(site, usual);
    for (size_t cue = 0; cue < CUES; cue++)
        cues[cue] += usual[cue];
}

void model_prior_levels(const Model *model, const double *columns, double *levels_db)
{
    double from_zero[LIMIT_PRIOR_BINS] = {columns[0]};
    const Population *population = &model->prior_fit.population;
    memcpy(from_zero + 1, columns, population->bins * sizeof *columns);
    levels_resample(from_zero, population->bins + 1, model->bin_hz / population->prior->bin_hz, levels_db,
                    model->bins);
}

double model_error_db(const Model *model, double alone_variance, double prior_variance, double coverage)
{
    const double share = coverage * model->mean_trust;
    return model->error_scale * ((1 - share) * model->alone_scale * sqrt(alone_variance) +
                                 share * model->prior_scale * sqrt(prior_variance));
}
