#include "process/gp/features.h"

#include "core/head/delays.h"
#include "core/head/usual_head.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/cues.h"
#include "core/sphere/rigid_sphere.h"

#define FLOOR_DB (-110.0)
#define SHADOW_SHARE 0.85    /* of the model's shadow, as fits measured heads best */
#define USUAL_HEAD_SHARE 0.8 /* likewise, of its pinna and torso, on heads of another laboratory */
#define NADIR_SHARE 0.35     /* from below, a seated person is shadowed fully, and a dummy head not at all */

/* Of measured heads: the slopes at the median plane, and how the level flattens towards the side. */
#define ITD_S_PER_RAD 510e-6
#define ILD_DB_PER_RAD 17.0
#define ILD_FLATTENING 0.15

typedef struct {
    const HrirSet *set;
    PriorCues *cues;
} CueJob;

static void measure_direction(void *context, size_t index)
{
    const CueJob *job = context;
    const HrirSet *set = job->set;
    const double *left = hrir(set, index, EAR_LEFT), *right = hrir(set, index, EAR_RIGHT);
    job->cues[index] = (PriorCues){(float)cue_itd_s(left, right, set->taps, set->rate_hz, LAG_FRACTIONAL),
                                   (float)clamp(cue_ild_db(left, right, set->taps), -60, 60),
                                   {(float)(cue_onset(left, set->taps, set->rate_hz) / set->rate_hz),
                                    (float)(cue_onset(right, set->taps, set->rate_hz) / set->rate_hz)}};
}

PriorCues *cues_measure(const HrirSet *set)
{
    CueJob job = {set, NEW(PriorCues, set->count)};
    parallel_for(NULL, set->count, measure_direction, &job);
    return job.cues;
}

void cues_at_ear(const PriorCues *cues, size_t ear, double values[CUES])
{
    const double sign = ear == EAR_LEFT ? 1 : -1;
    values[CUE_ONSET_S] = cues->onset_s[ear];
    values[CUE_ITD_S] = sign * cues->itd_s;
    values[CUE_ILD_DB] = sign * cues->ild_db;
}

void cues_of_usual_head(Vector site, double values[CUES])
{
    const Direction direction = vector_direction(site);
    values[CUE_ONSET_S] = head_arrival_s(&NOMINAL_HEAD, EAR_LEFT, direction);
    const double lateral_rad = asin(clamp(site.y, -1, 1));
    values[CUE_ITD_S] = -ITD_S_PER_RAD * lateral_rad;
    values[CUE_ILD_DB] = ILD_DB_PER_RAD * (site.y - ILD_FLATTENING * (lateral_rad - site.y));
}

static double treble_gain_at(Vector site)
{
    return 1.05 + 0.95 * cos(acos(clamp(site.y, -1, 1)) * 180 / 150);
}

/* One pole and one zero (Brown and Duda 1998, eq. 3 to 5). */
static double shadow_db(double treble_gain, double hz)
{
    const double ratio = hz * (M_PI * NOMINAL_HEAD.radius_m / SPEED_OF_SOUND_M_S), square = ratio * ratio;
    return SHADOW_SHARE * (10 / M_LN10) *
           logf((float)((1 + treble_gain * treble_gain * square) / (1 + square)));
}

void add_head_shadow(Vector site, double bin_hz, double times, double *levels_db, size_t bins)
{
    const double treble_gain = treble_gain_at(site);
    for (size_t k = 0; k < bins; k++)
        levels_db[k] += times * shadow_db(treble_gain, bin_hz * (double)k);
}

/* It sets in over the usual head's first octave, where the torso's part depends on how the subject sits.
 * Above the last band it stays as it is there. */
void add_pinna_and_torso(Vector site, double bin_hz, double times, double *levels_db, size_t bins)
{
    if (times == 0)
        return;
    const Direction direction = vector_direction(site);
    SCOPED(matrix_free) Matrix usual = usual_levels_db(&direction, 1);
    double *bands_db = matrix_row(&usual, EAR_LEFT), hz = CUE_LOWEST_HZ;
    const double treble_gain = treble_gain_at(site), step = exp2(1.0 / CUE_BANDS_PER_OCTAVE);
    const double under = smooth_step((USUAL_LOWEST_DEG - direction.elevation_deg) / (USUAL_LOWEST_DEG + 90));
    const double whole = times * (USUAL_HEAD_SHARE + under * (NADIR_SHARE - USUAL_HEAD_SHARE));
    double below_hz = 0, below_db = 0;
    size_t k = 0;
    for (size_t band = 0; band < CUE_BANDS; band++) {
        const double share = whole * smooth_step((double)band / CUE_BANDS_PER_OCTAVE);
        const double all_round_db = usual_head.levels_db[0][band];
        const double level_db = share * (bands_db[band] - all_round_db - shadow_db(treble_gain, hz));
        const double slope = (level_db - below_db) / (hz - below_hz);
        for (; k < bins && (double)k * bin_hz < hz; k++)
            levels_db[k] += below_db + slope * ((double)k * bin_hz - below_hz);
        below_db = level_db;
        below_hz = hz;
        hz *= step;
    }
    for (; k < bins; k++)
        levels_db[k] += below_db;
}

double floor_power(const HrirSet *set)
{
    const size_t responses = set->count * EARS;
    return pow(10, FLOOR_DB / 10) * energy(set->samples, responses * set->taps) / (double)responses + 1e-200;
}

void spectrum_levels(const Complex *spectrum, size_t bins, double floor, double *levels_db)
{
    for (size_t k = 0; k < bins; k++)
        levels_db[k] = (10 / M_LN10) * log(complex_power(spectrum[k]) + floor);
}

Matrix levels_at(const HrirSet *set, double bin_hz, size_t bins)
{
    SCOPED(matrix_free) Matrix transform = matrix_new(set->taps, 2 * bins);
    for (size_t n = 0; n < set->taps; n++) {
        const Complex step = cexp(-2 * M_PI * I * (double)n * bin_hz / set->rate_hz);
        Complex *row = (Complex *)matrix_row(&transform, n), turn = 1;
        for (size_t k = 0; k < bins; k++) {
            row[k] = turn;
            turn *= step;
        }
    }
    const Matrix responses = {set->count * EARS, set->taps, set->samples};
    SCOPED(matrix_free) Matrix spectra = matrix_product(&responses, AS_IS, &transform, AS_IS);
    Matrix levels = matrix_new(responses.rows, bins);
    spectrum_levels((const Complex *)spectra.values, responses.rows * bins, floor_power(set), levels.values);
    return levels;
}

void levels_resample(const double *levels_db, size_t bins, double step, double *result, size_t result_bins)
{
    for (size_t k = 0; k < result_bins; k++) {
        const double position = clamp((double)k * step, 0, (double)bins - 1);
        const size_t below = (size_t)position, above = min_size(below + 1, bins - 1);
        result[k] = levels_db[below] + (position - (double)below) * (levels_db[above] - levels_db[below]);
    }
}
