/* What a fitted model expects at some directions, before any response is made of it. */
#pragma once

#include "process/gp/model.h"

typedef struct {
    const Model *model;
    Sites sites;
    Matrix levels, cues, waves; /* a row for each site, as the fields give them */
    double *variances;
    double *beyond_deg; /* how far each direction lies outside the measured region */
} Prediction;

/* It points into the prediction, and into the caller's room for `spectrum` and `change_db`. */
typedef struct {
    Complex *spectrum;        /* of the regressed waveform */
    double *change_db;        /* that the prior made to the levels */
    double *levels_db, *cues; /* wanted */
    double coverage, error_db;
} PredictedEar;

/* For the directions of `set`, whose responses serve as room for the waveforms. */
Prediction prediction_new(const Model *model, HrirSet *set);
void prediction_free(Prediction *prediction);

/* Mixes the fields and the prior. Once for each site, from any thread. */
void prediction_finish(const Prediction *prediction, size_t site, PredictedEar *ear);
