#include "process/gp/synthesis.h"

#include <string.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "core/signal/cues.h"
#include "core/signal/phase.h"
#include "core/sphere/finder.h"
#include "process/gp/cells.h"
#include "process/gp/contrast.h"

#define ROUNDS 4
#define GATE_BEFORE_S 0.00012 /* the gate is fully open this long before the onset */
#define GATE_RISE_S 0.0001
#define GATE_TAIL 0.12   /* of the length: what would come before time zero ends up here */
#define LEAKAGE_HZ 200.0 /* a finer correction would ring for longer than a usual response lasts */
#define PRIOR_PHASE 0.7  /* the share of the prior's change of level that is minimum-phase */
#define ILD_SHARE 0.58   /* of a cue's miss that is corrected: both figures are estimates */
#define ITD_SHARE_ALONE 0.65
#define ITD_SHARE_TRUSTED 0.85
#define ITD_JUMP_S 0.00012 /* a greater miss is the detector's */

typedef struct {
    const Model *model;
    HrirSet *dense;
    Finder measured;
    Prediction prediction;
    Contrast contrast;
    double *errors_db;
} Job;

/* Turns the levels into gains. Regression in dB loses energy where it is unsure, so the interaural level is
 * set to that which was regressed by itself, mostly at the ear that is less sure. */
static void levels_to_gains(const Model *model, PredictedEar ears[EARS])
{
    double energies[EARS] = {0};
    for (size_t ear = 0; ear < EARS; ear++)
        for (size_t k = 0; k < model->bins; k++) {
            ears[ear].levels_db[k] = db_to_gain(ears[ear].levels_db[k]);
            energies[ear] += (k ? 2 : 1) * ears[ear].levels_db[k] * ears[ear].levels_db[k];
        }
    const double wanted_db = (ears[EAR_LEFT].cues[CUE_ILD_DB] - ears[EAR_RIGHT].cues[CUE_ILD_DB]) / 2;
    const double miss_db =
        ILD_SHARE * clamp(wanted_db - 10 * log10(energies[EAR_LEFT] / energies[EAR_RIGHT]), -3, 3);
    const double left = pow(ears[EAR_LEFT].error_db, 2) + 1e-9,
                 right = pow(ears[EAR_RIGHT].error_db, 2) + 1e-9;
    for (size_t ear = 0; ear < EARS; ear++) {
        const double gain = db_to_gain(miss_db * (ear == EAR_LEFT ? left : -right) / (left + right));
        for (size_t k = 0; k < model->bins; k++)
            ears[ear].levels_db[k] *= gain;
    }
}

/* The share of a change in interaural delay that falls to the left ear: the far ear is the less sure. */
static double left_share(double itd_s)
{
    return smooth_step(0.5 + itd_s / 4e-4);
}

static void impose_gains(const double *gains, size_t bins, Complex *spectrum)
{
    for (size_t k = 0; k < bins; k++) {
        const double size = sqrt(complex_power(spectrum[k]));
        spectrum[k] = size > 1e-150 ? spectrum[k] * (gains[k] / size) : gains[k];
    }
}

/* Multiplies by the minimum-phase filter that has these levels. */
static void filter_causally(const double *levels_db, size_t taps, Complex *spectrum)
{
    OWNED Complex *filter = NEW(Complex, fft_bins(taps));
    minimum_phase_spectrum(levels_db, taps, filter);
    for (size_t k = 0; k < fft_bins(taps); k++)
        spectrum[k] *= filter[k];
}

static void open_gate(double from_s, double rate_hz, size_t taps, double *signal)
{
    const double rise = GATE_RISE_S * rate_hz, open = fmin(from_s * rate_hz, (double)taps);
    for (size_t n = 0; (double)n < open; n++)
        signal[n] *= smooth_step(1 - (open - (double)n) / rise);
}

/* The gate spreads strong bands over weak ones, by an amount that changes quickly with direction. A causal
 * filter takes that back. */
static void undo_leakage(const Model *model, PredictedEar *ear, double *response)
{
    const size_t bins = model->bins, taps = model->measured->taps;
    OWNED double *wanted = NEW(double, 2 * bins);
    double *found = wanted + bins;
    for (size_t k = 0; k < bins; k++) {
        wanted[k] = ear->levels_db[k] * ear->levels_db[k] + model->floor;
        found[k] = complex_power(ear->spectrum[k]) + model->floor;
    }
    smooth_gaussian(wanted, bins, 1, LEAKAGE_HZ / model->bin_hz);
    smooth_gaussian(found, bins, 1, LEAKAGE_HZ / model->bin_hz);
    for (size_t k = 0; k < bins; k++)
        wanted[k] = power_to_db(wanted[k] / found[k]);
    filter_causally(wanted, taps, ear->spectrum);
    fft_inverse(ear->spectrum, taps, response, taps);
}

/* Gives the waveform the wanted gains while changing its phase as little as causality allows: by turns, the
 * gains are imposed, and what that added before the onset is taken away (Griffin and Lim 1984). */
static void shape_response(const Model *model, PredictedEar *ear, double *response)
{
    const size_t taps = model->measured->taps;
    const double rate_hz = model->measured->rate_hz, onset_s = ear->cues[CUE_ONSET_S];
    OWNED double *gate = NEW(double, 2 * taps);
    double *wave = gate + taps;
    filter_causally(ear->change_db, taps, ear->spectrum);
    spectrum_delay(ear->spectrum, taps, (onset_s - MODEL_LEAD_S) * rate_hz);
    fft_inverse(ear->spectrum, taps, wave, taps);
    /* Only wrapping can have put anything further ahead of the onset than all measured responses reach. */
    open_gate(onset_s - fmax(model->earliest_onset_s, MODEL_LEAD_S), rate_hz, taps, wave);
    for (size_t n = 0; n < taps; n++)
        gate[n] = 1;
    open_gate(onset_s - GATE_BEFORE_S, rate_hz, taps, gate);
    signal_fade(gate, taps, 0, (size_t)(GATE_TAIL * (double)taps));
    for (int round = 0; round < ROUNDS; round++) {
        impose_gains(ear->levels_db, model->bins, ear->spectrum);
        fft_inverse(ear->spectrum, taps, response, taps);
        for (size_t n = 0; n < taps; n++)
            response[n] = wave[n] + gate[n] * (response[n] - wave[n]);
        fft_forward(response, taps, taps, ear->spectrum);
    }
    undo_leakage(model, ear, response);
}

/* Moves the far ear towards the interaural delay that was regressed by itself. */
static void correct_itd(const Model *model, PredictedEar ears[EARS], double *responses)
{
    const size_t taps = model->measured->taps;
    const double rate_hz = model->measured->rate_hz;
    const double wanted_s = (ears[EAR_LEFT].cues[CUE_ITD_S] - ears[EAR_RIGHT].cues[CUE_ITD_S]) / 2;
    const double miss_s = wanted_s - cue_itd_s(responses, responses + taps, taps, rate_hz, LAG_FRACTIONAL);
    const double trust = ears[EAR_LEFT].coverage * model->cue_trust[CUE_ITD_S];
    const double share = ITD_SHARE_ALONE + (ITD_SHARE_TRUSTED - ITD_SHARE_ALONE) * trust;
    const double shift = share * miss_s * smooth_step(2 - fabs(miss_s) / ITD_JUMP_S) * rate_hz;
    for (size_t ear = 0; ear < EARS; ear++) {
        spectrum_delay(ears[ear].spectrum, taps, shift * (left_share(wanted_s) - (ear == EAR_RIGHT)));
        fft_inverse(ears[ear].spectrum, taps, responses + ear * taps, taps);
    }
}

/* Leaves in `change_db` the part of all changes to the levels that is made with minimum phase. */
static void restore_contrast(const Job *job, size_t site, double gap_deg, PredictedEar *ear, double *added_db)
{
    contrast_lacking(&job->contrast, &job->prediction.sites, site, ear, gap_deg, added_db);
    for (size_t k = 0; k < job->model->bins; k++) {
        ear->levels_db[k] += added_db[k];
        ear->change_db[k] = PRIOR_PHASE * ear->change_db[k] + added_db[k];
    }
}

static void synthesise_direction(void *context, size_t index)
{
    const Job *job = context;
    const Model *model = job->model;
    const Vector vector = job->prediction.sites.vectors[EARS * index];
    const size_t bins = model->bins, nearest = finder_nearest(&job->measured, vector);
    const double gap_deg = degrees(chord(job->measured.vectors[nearest], vector));
    if (gap_deg <= SAME_DIRECTION_DEG) {
        memcpy(hrir(job->dense, index, 0), hrir(model->measured, nearest, 0),
               EARS * job->dense->taps * sizeof(double));
        job->errors_db[index] = 0;
        return;
    }
    OWNED Complex *spectra = NEW(Complex, EARS * bins);
    OWNED double *work = NEW(double, (EARS + 1) * bins);
    PredictedEar ears[EARS];
    for (size_t ear = 0, site = EARS * index; ear < EARS; ear++, site++) {
        ears[ear] = (PredictedEar){spectra + ear * bins, work + ear * bins};
        prediction_finish(&job->prediction, site, &ears[ear]);
        restore_contrast(job, site, gap_deg, &ears[ear], work + EARS * bins);
    }
    levels_to_gains(model, ears);
    for (size_t ear = 0; ear < EARS; ear++)
        shape_response(model, &ears[ear], hrir(job->dense, index, ear));
    correct_itd(model, ears, hrir(job->dense, index, 0));
    job->errors_db[index] = fmax((ears[EAR_LEFT].error_db + ears[EAR_RIGHT].error_db) / 2, 1e-3);
}

void model_synthesise(const Model *model, HrirSet *dense, double *errors_db)
{
    Job job = {model,
               dense,
               finder_new(model->measured->directions, model->measured->count),
               prediction_new(model, dense),
               contrast_new(model),
               errors_db};
    parallel_for("Making responses", dense->count, synthesise_direction, &job);
    finder_free(&job.measured);
    prediction_free(&job.prediction);
    contrast_free(&job.contrast);
}
