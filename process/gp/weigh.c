/* Stacking: rival predictions are mixed in the proportion that best predicts the directions left out
 * (Wolpert 1992). */
#include <string.h>

#include "core/memory.h"
#include "process/gp/cells.h"
#include "process/gp/model.h"

#define WAVE_SHARE_HZ 500.0 /* over which a share is pooled */
#define TRUST_HZ 3000.0
#define TRUST_POOLED 0.3     /* of the evidence at all frequencies */
#define TRUST_GAIN 1.0       /* leaving out a direction widens the gaps, where a mixture does best */
#define TRUST_GAIN_FEW 3.0   /* over the number of sites */
#define PRIOR_PESSIMISM 0.06 /* by how much a prior misses more at directions left out than between them */
#define CUE_LEAN 60.0        /* a cue's trust leans to that of the levels, by the weight of so many sites */
#define CUE_TRUST_GAIN 1.4   /* heads agree more in their cues than in their levels */

/* The sums that give the least-squares share of a rival, for each bin. */
typedef struct {
    size_t bins;
    double *agreement, *difference;
} Evidence;

static void evidence_add(const Evidence *evidence, const double *truth, const double *base,
                         const double *rival)
{
    for (size_t k = 0; k < evidence->bins; k++) {
        evidence->agreement[k] += (truth[k] - base[k]) * (rival[k] - base[k]);
        evidence->difference[k] += (rival[k] - base[k]) * (rival[k] - base[k]);
    }
}

static void evidence_shares(const Evidence *evidence, double width, double pooled, double gain,
                            double *shares)
{
    double agreement = 0, difference = 1e-20;
    for (size_t k = 0; k < evidence->bins; k++) {
        agreement += evidence->agreement[k];
        difference += evidence->difference[k];
    }
    smooth_gaussian(evidence->agreement, evidence->bins, 1, width);
    smooth_gaussian(evidence->difference, evidence->bins, 1, width);
    for (size_t k = 0; k < evidence->bins; k++) {
        const double local = evidence->agreement[k] / (evidence->difference[k] + 1e-20);
        shares[k] = clamp(gain * ((1 - pooled) * local + pooled * agreement / difference), 0, 1);
    }
}

/* Returns the levels of each site as the subject's other directions predict them. */
static Matrix weigh_waves(Model *model)
{
    const size_t bins = model->bins, taps = model->measured->taps, sites = model->sites.count;
    Matrix alone = matrix_copy(&model->level_field.held_out);
    OWNED Complex *spectra = NEW(Complex, sites * bins);
    OWNED double *work = NEW(double, 4 * bins);
    double *base = work + 2 * bins, *rival = work + 3 * bins;
    const Evidence evidence = {bins, work, work + bins};
    for (size_t i = 0; i < sites; i++) {
        fft_forward(matrix_row(&model->wave_field.held_out, i), taps, taps, spectra + i * bins);
        spectrum_levels(spectra + i * bins, bins, model->floor, rival);
        memcpy(base, matrix_row(&alone, i), bins * sizeof *base);
        add_head_shadow(model->sites.vectors[i], model->bin_hz, 1, base, bins);
        evidence_add(&evidence, matrix_row(&model->levels, i), base, rival);
    }
    evidence_shares(&evidence, WAVE_SHARE_HZ / model->bin_hz, 0, 1, model->wave_share);
    for (size_t i = 0; i < sites; i++)
        model_finish_levels(model, model->sites.vectors[i], spectra + i * bins, 1, matrix_row(&alone, i));
    return alone;
}

/* Returns the levels of each site that the prior used, as it predicts them. */
static Matrix weigh_prior_levels(Model *model, const Matrix *alone)
{
    const PriorFit *prior_fit = &model->prior_fit;
    const double step = prior_fit->population.prior->bin_hz / model->bin_hz;
    const size_t end = min_size(model->bins, (size_t)((double)prior_fit->population.bins * step + 1.001));
    const size_t first = min_size((size_t)ceil(0.7 * step), end); /* the prior's first bin stands for these */
    Matrix rival = matrix_new(prior_fit->count, model->bins);
    OWNED double *work = NEW(double, 2 * model->bins);
    const Evidence evidence = {end - first, work, work + model->bins};
    for (size_t i = 0; i < prior_fit->count; i++) {
        model_prior_levels(model, matrix_row(&prior_fit->held_out, i), matrix_row(&rival, i));
        evidence_add(&evidence, matrix_row(&model->levels, prior_fit->sites[i]) + first,
                     matrix_row(alone, prior_fit->sites[i]) + first, matrix_row(&rival, i) + first);
    }
    evidence_shares(&evidence, TRUST_HZ / model->bin_hz, TRUST_POOLED,
                    TRUST_GAIN + TRUST_GAIN_FEW / (double)prior_fit->count, model->trust + first);
    for (size_t k = first; k < end; k++)
        model->mean_trust += model->trust[k] / (double)(end - first);
    return rival;
}

/* By the least absolute error, since a few delays are far off. */
static void weigh_prior_cues(Model *model)
{
    enum { STEPS = 20 };
    const PriorFit *prior_fit = &model->prior_fit;
    double losses[CUES][STEPS + 1] = {0};
    for (size_t i = 0; i < prior_fit->count; i++) {
        const double *truth = matrix_row(&model->cues, prior_fit->sites[i]);
        const double *rival = matrix_row(&prior_fit->held_out, i) + prior_fit->population.bins;
        double base[CUES];
        memcpy(base, matrix_row(&model->cue_field.held_out, prior_fit->sites[i]), sizeof base);
        model_finish_cues(model->sites.vectors[prior_fit->sites[i]], base);
        for (size_t cue = 0; cue < CUES; cue++)
            for (size_t step = 0; step <= STEPS; step++)
                losses[cue][step] +=
                    fabs(base[cue] + (rival[cue] - base[cue]) * (double)step / STEPS - truth[cue]);
    }
    const double usual_trust = fmin(CUE_TRUST_GAIN * model->mean_trust, 1);
    for (size_t cue = 0; cue < CUES; cue++) {
        size_t best = 0;
        smallest(losses[cue], STEPS + 1, 1, &best);
        model->cue_trust[cue] = ((double)(prior_fit->count * best) / STEPS + CUE_LEAN * usual_trust) /
                                ((double)prior_fit->count + CUE_LEAN);
    }
}

static double distance_db(const Model *model, size_t site, const double *predicted)
{
    const size_t first = model->audible_bins > 1;
    double sum = 0;
    for (size_t k = first; k < model->audible_bins; k++)
        sum += pow(predicted[k] - matrix_row(&model->levels, site)[k], 2);
    return sqrt(sum / (double)(model->audible_bins - first));
}

/* Scales the deviations of the prior, and then of the mixture, to the distances that were found. */
static void calibrate_prior(Model *model, const Matrix *alone, Matrix *rival)
{
    const PriorFit *prior_fit = &model->prior_fit;
    double found_db = 0, expected = 1e-30;
    for (size_t i = 0; i < prior_fit->count; i++) {
        found_db += distance_db(model, prior_fit->sites[i], matrix_row(rival, i));
        expected += sqrt(prior_fit->held_out_variance[i]);
    }
    model->prior_scale = found_db / expected;
    found_db = 0;
    expected = 1e-30;
    for (size_t i = 0; i < prior_fit->count; i++) {
        const size_t site = prior_fit->sites[i];
        double *mixed = matrix_row(rival, i);
        for (size_t k = 0; k < model->bins; k++)
            mixed[k] = model->trust[k] * mixed[k] + (1 - model->trust[k]) * matrix_row(alone, site)[k];
        found_db += distance_db(model, site, mixed);
        expected += model_error_db(model, model->level_field.held_out_variance[site],
                                   prior_fit->held_out_variance[i], 1);
    }
    model->error_scale = (1 - PRIOR_PESSIMISM * model->mean_trust) * found_db / expected;
}

void model_weigh(Model *model)
{
    SCOPED(matrix_free) Matrix alone = weigh_waves(model);
    model->level_misses = matrix_copy(&alone);
    for (size_t i = 0; i < alone.rows * alone.columns; i++)
        model->level_misses.values[i] -= model->levels.values[i];
    double found_db = 0, expected = 1e-30;
    for (size_t i = 0; i < model->sites.count; i++) {
        found_db += distance_db(model, i, matrix_row(&alone, i));
        expected += sqrt(model->level_field.held_out_variance[i]);
    }
    model->alone_scale = found_db / expected;
    model->error_scale = 1;
    if (!model->prior_fit.count)
        return;
    SCOPED(matrix_free) Matrix rival = weigh_prior_levels(model, &alone);
    weigh_prior_cues(model);
    calibrate_prior(model, &alone, &rival);
}
