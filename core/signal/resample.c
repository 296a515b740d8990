#include "core/signal/resample.h"

#include <glib.h>
#include <soxr.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/matrix.h"
#include "core/signal/phase.h"

enum {
    RINGING_TAPS = 96, /* how far the filter rings to each side, at the lower rate */
    BATCH = 128,       /* responses that share one design of the filter */
    MOST_TAPS_BY_IMPULSES = 1024,
};

#define CUT_TOLERANCE_DB 0.04 /* what cutting off the ringing may do to a third octave */

/* libsoxr grows its FFT tables in globals, and guards them only in some builds. */
static GMutex shared_tables;

/* What the resampler does not fill stays as it is. */
bool sound_resample(const Sound *from, const Sound *to, Error *error)
{
    OWNED const double **inputs = NEW(const double *, from->channels);
    OWNED double **outputs = NEW(double *, from->channels);
    for (size_t channel = 0; channel < from->channels; channel++) {
        inputs[channel] = sound_channel(from, channel);
        outputs[channel] = sound_channel(to, channel);
    }
    const soxr_io_spec_t format = soxr_io_spec(SOXR_FLOAT64_S, SOXR_FLOAT64_S);
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, SOXR_ROLLOFF_NONE | SOXR_DOUBLE_PRECISION);
    quality.passband_end = RESAMPLED_BAND;
    const soxr_runtime_spec_t one_thread = soxr_runtime_spec(1);
    g_mutex_lock(&shared_tables);
    const char *failure =
        soxr_oneshot(from->rate_hz, to->rate_hz, (unsigned)from->channels, inputs, from->frames, NULL,
                     outputs, to->frames, NULL, &format, &quality, &one_thread);
    g_mutex_unlock(&shared_tables);
    return !failure ||
           FAIL(error, "cannot resample from %g to %g Hz: %s", from->rate_hz, to->rate_hz, failure);
}

/* How much of the ringing is kept before and after the responses, in eighths, from the least to the most. */
static const struct {
    size_t before, after;
} allowances[] = {{0, 0}, {0, 2}, {1, 2}, {2, 2}, {4, 4}, {8, 8}};

typedef struct {
    const HrirSet *set;
    Sound ringing; /* each response at the new rate, with `margin` taps at either end */
    size_t margin;
    Sound impulses;    /* what becomes of an impulse at each tap; or no channels */
    size_t *allowance; /* the least that each batch needs */
} Conversion;

static size_t taps_kept(const Conversion *job, size_t allowance, size_t *start)
{
    *start = job->margin - job->margin * allowances[allowance].before / 8;
    return job->ringing.frames - job->margin + job->margin * allowances[allowance].after / 8 - *start;
}

/* Compares third octaves from 100 Hz to 18 kHz, as far as the filter passes them. */
static bool same_levels(const Conversion *job, const Complex *whole, const Complex *cut, size_t size)
{
    const double bin_hz = job->ringing.rate_hz / (double)size,
                 tolerance = db_to_gain(2 * CUT_TOLERANCE_DB) - 1;
    const double top_hz = fmin(18000, RESAMPLED_BAND * fmin(job->ringing.rate_hz, job->set->rate_hz) / 2);
    for (size_t k = (size_t)(100 / bin_hz); (double)k * bin_hz < top_hz;) {
        double whole_power = 0, cut_power = 0;
        for (const size_t end = min_size(k + k / 4 + 1, fft_bins(size)); k < end; k++) {
            whole_power += complex_power(whole[k]);
            cut_power += complex_power(cut[k]);
        }
        if (fabs(cut_power - whole_power) > tolerance * whole_power)
            return false;
    }
    return true;
}

static size_t allowance_needed(const Conversion *job, const double *response, size_t least)
{
    const size_t size = fft_size(job->ringing.frames);
    OWNED Complex *whole = NEW(Complex, fft_bins(size));
    OWNED Complex *cut = NEW(Complex, fft_bins(size));
    fft_forward(response, job->ringing.frames, size, whole);
    for (; least + 1 < COUNT_OF(allowances); least++) {
        size_t start;
        const size_t taps = taps_kept(job, least, &start);
        fft_forward(response + start, taps, size, cut);
        if (same_levels(job, whole, cut, size))
            break;
    }
    return least;
}

static bool convert(const Conversion *job, const Matrix *responses, const Sound *to, Error *error)
{
    const double ratio = to->rate_hz / job->set->rate_hz;
    const size_t padding = (size_t)((double)job->margin / ratio);
    SCOPED(sound_free)
    Sound from = sound_new(to->channels, responses->columns + 2 * padding, job->set->rate_hz);
    /* At twice the rate a response has twice the samples, so each must be half as high. */
    for (size_t i = 0; i < to->channels; i++)
        for (size_t tap = 0; tap < responses->columns; tap++)
            sound_channel(&from, i)[padding + tap] = matrix_row(responses, i)[tap] / ratio;
    if (!sound_resample(&from, to, error))
        return false;
    for (size_t i = 0; i < to->channels; i++)
        signal_delay(sound_channel(to, i), to->frames, (double)job->margin - (double)padding * ratio);
    return true;
}

/* The conversion is linear, so many short responses are quicker to sum up from converted impulses. */
static bool convert_impulses(const Conversion *job, Sound *impulses, Error *error)
{
    const size_t taps = job->set->taps;
    if (taps > MOST_TAPS_BY_IMPULSES || job->set->count < taps)
        return true;
    SCOPED(matrix_free) Matrix identity = matrix_identity(taps);
    *impulses = sound_new(taps, job->ringing.frames, job->ringing.rate_hz);
    return convert(job, &identity, impulses, error);
}

static bool convert_batch(void *context, size_t batch, Error *error)
{
    const Conversion *job = context;
    const HrirSet *set = job->set;
    const size_t first = batch * BATCH, count = min_size(BATCH, set->count * EARS - first);
    const Matrix responses = {count, set->taps, set->samples + first * set->taps};
    const Sound to = {count, job->ringing.frames, job->ringing.rate_hz, sound_channel(&job->ringing, first)};
    if (job->impulses.channels)
        matrix_multiply(&responses, AS_IS, &(Matrix){set->taps, to.frames, job->impulses.samples}, AS_IS,
                        &(Matrix){count, to.frames, to.samples});
    else if (!convert(job, &responses, &to, error))
        return false;
    for (size_t i = 0; i < count; i++)
        job->allowance[batch] = allowance_needed(job, sound_channel(&to, i), job->allowance[batch]);
    return true;
}

bool hrir_set_resample(const HrirSet *set, double rate_hz, HrirSet *result, Error *error)
{
    if (rate_hz == set->rate_hz) {
        *result = hrir_set_subset(set, NULL, set->count);
        return true;
    }
    const double ratio = rate_hz / set->rate_hz;
    const size_t margin = (size_t)ceil(RINGING_TAPS * fmax(ratio, 1));
    const size_t frames = (size_t)ceil((double)set->taps * ratio - 1e-9) + 2 * margin;
    if (!hrir_set_check_size(set->count, frames, error))
        return FAIL_AT(error, "at %g Hz", rate_hz);
    const size_t batches = (set->count * EARS + BATCH - 1) / BATCH;
    SCOPED(sound_free) Sound ringing = sound_new(set->count * EARS, frames, rate_hz);
    OWNED size_t *needed = NEW(size_t, batches);
    SCOPED(sound_free) Sound impulses = {0};
    Conversion job = {set, ringing, margin, .allowance = needed};
    if (!convert_impulses(&job, &impulses, error))
        return false;
    job.impulses = impulses;
    if (!parallel_try("resampling", batches, convert_batch, &job, error))
        return false;
    size_t allowance = 0, start;
    for (size_t batch = 0; batch < batches; batch++)
        allowance = max_size(allowance, needed[batch]);
    *result = hrir_set_like(set, set->directions, set->count, taps_kept(&job, allowance, &start));
    result->rate_hz = rate_hz;
    memcpy(result->distances_m, set->distances_m, set->count * sizeof(double));
    if (set->expected_error_db)
        result->expected_error_db = memory_copy(set->expected_error_db, set->count, sizeof(double));
    for (size_t i = 0; i < ringing.channels; i++)
        memcpy(result->samples + i * result->taps, sound_channel(&ringing, i) + start,
               result->taps * sizeof(double));
    return true;
}
