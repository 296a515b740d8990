/* One subject, fitted: regressions of the levels, the cues and the time-aligned waveforms, and how far each
 * is trusted. All weights come from leaving out the subject's own directions in turn. */
#pragma once

#include "process/gp/field.h"
#include "process/gp/prior_fit.h"
#include "process/gp/warp.h"

typedef struct {
    const HrirSet *measured;
    size_t bins, audible_bins; /* of a transform as long as the responses */
    double bin_hz, floor;      /* floor_power() */
    double earliest_onset_s;
    Sites sites;
    Matrix levels, cues; /* as measured */
    Warp warp;           /* of the rows of `level_field`, but for those held out */
    Matrix level_misses; /* of each site with its direction left out, and without the prior */
    Field level_field, cue_field, wave_field;
    double *wave_share; /* [bin]: of the waveform's own level, against the regression of levels */
    PriorFit prior_fit; /* its count is 0 without a prior */
    double *trust;      /* [bin]: in the prior */
    double cue_trust[CUES], mean_trust;
    double alone_scale, prior_scale, error_scale; /* from variances to a distance in dB */
} Model;

/* The waveforms of `wave_field` begin this long after time zero. */
#define MODEL_LEAD_S 0.0007

/* `measured` must outlive the model. `prior` may be NULL. */
Model model_fit(const HrirSet *measured, const Prior *prior);
void model_free(Model *model);

/* Where a row of `level_field` is on the warped axis, takes it back and adds the usual pinna and torso. */
void model_unwarp_levels(const Model *model, Vector site, double *levels_db);

/* Adds the head shadow to an unwarped row of `level_field`, and mixes in the level of the waveform's
 * spectrum, with `wave_say` (0 to 1) of its share. */
void model_finish_levels(const Model *model, Vector site, const Complex *wave, double wave_say,
                         double *levels_db);

/* Adds the cues of a usual head to a row that `cue_field` gave. */
void model_finish_cues(Vector site, double *cues);

/* The levels among the prior's columns, at the model's bins. */
void model_prior_levels(const Model *model, const double *columns, double *levels_db);

/* The expected log-spectral distance, where the prior has this coverage. */
double model_error_db(const Model *model, double alone_variance, double prior_variance, double coverage);

/* Sets the shares, the trust and the scales of a model whose regressions are fitted. */
void model_weigh(Model *model);
