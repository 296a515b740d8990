#include "calibration/apply/common_cut.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/fft.h"
#include "core/signal/matrix.h"
#include "core/signal/onset.h"
#include "core/signal/phase.h"

#define BEFORE_ONSET_S 0.0007
#define AMENDS_S 0.003
#define LOWS_HZ 200.0
#define HARMLESS_DB 0.3       /* not worth the microsecond that restoring it puts between the ears */
#define MOST_RESTORED_DB 12.0 /* beyond it, an ear has no lows to speak of */
#define PULSE_HZ 280.0        /* a quicker pulse reaches the mids, and a slower one outlasts a short HRIR */
#define LEAST_WEIGHT 0.012
#define COLOURED_LOWS_WEIGHT                                                                                 \
    0.2 /* beside a loudspeaker's colour, a small error above the lows is nothing                            \
         */

size_t row_onset_frame(const HrirSet *set, size_t row)
{
    return pair_onset_frame(hrir(set, row, EAR_LEFT), hrir(set, row, EAR_RIGHT), set->taps);
}

/* The autocorrelation of a weight on the error's power: small in the lows and at the sweep's upper edge,
 * which both ring before the onset, and 1 between them. */
static double *weight_lags(size_t count, double rate_hz, const AppliedSettings *settings)
{
    const size_t size = fft_size(2 * count + (size_t)(0.05 * rate_hz));
    OWNED Complex *weight = NEW(Complex, fft_bins(size));
    double *lags = NEW(double, count);
    for (size_t k = 0; k < fft_bins(size); k++) {
        const double hz = (double)k / (double)size * rate_hz;
        const double lows = fmax(smooth_step(hz / LOWS_HZ - 1), settings->divided ? 0 : COLOURED_LOWS_WEIGHT);
        weight[k] = LEAST_WEIGHT + lows * smooth_step((0.9 - hz / settings->band.high_hz) / 0.1);
    }
    fft_inverse(weight, size, lags, count);
    return lags;
}

/* The lows may begin before the onset, and cutting through them would leave a step, which is heard at all
 * frequencies. This gives, from the frames that are lost, what to add to the first of those that are kept, so
 * that the weighted error is least. */
static Matrix amends_for_cut(size_t lost, size_t kept, double rate_hz, const AppliedSettings *settings)
{
    OWNED double *lags = weight_lags(lost + kept, rate_hz, settings);
    SCOPED(matrix_free) Matrix among_kept = matrix_new(kept, kept);
    Matrix amends = matrix_new(kept, lost);
    for (size_t i = 0; i < kept; i++) {
        for (size_t j = 0; j < kept; j++)
            matrix_row(&among_kept, i)[j] = lags[i > j ? i - j : j - i];
        for (size_t j = 0; j < lost; j++)
            matrix_row(&amends, i)[j] = lags[lost + i - j];
    }
    (void)matrix_solve_positive(&among_kept, &amends); /* the weight is positive, and so is the matrix */
    return amends;
}

static void cut_response(const double *whole, const Matrix *amends, double rate_hz, double *response,
                         size_t taps)
{
    const size_t lost = amends->columns;
    for (size_t i = 0; i < taps; i++)
        response[i] = whole[lost + i];
    for (size_t i = 0; i < amends->rows; i++)
        for (size_t j = 0; j < lost; j++)
            response[i] += matrix_row(amends, i)[j] * whole[j];
    signal_fade(response, taps, 0, (size_t)(0.001 * rate_hz));
}

static double gain_at_0_hz(const HrirSet *set, size_t row, size_t ear)
{
    double sum = 0;
    for (size_t i = 0; i < set->taps; i++)
        sum += hrir(set, row, ear)[i];
    return sum;
}

static double lowest_difference_db(const HrirSet *set, size_t row)
{
    return power_to_db(pow(gain_at_0_hz(set, row, EAR_LEFT), 2)) -
           power_to_db(pow(gain_at_0_hz(set, row, EAR_RIGHT), 2));
}

/* Where the lows have the least weight, the cut takes more of the earlier ear's. A slow pulse after the onset
 * gives the pair back the difference that it had at 0 Hz. */
static void keep_lowest_difference(const HrirSet *whole, const HrirSet *set, size_t row)
{
    const double change_db = lowest_difference_db(whole, row) - lowest_difference_db(set, row);
    const double lost_db = copysign(clamp(fabs(change_db) - HARMLESS_DB, 0, MOST_RESTORED_DB), change_db);
    const double pulse_frames = set->rate_hz / (2 * M_PI * PULSE_HZ);
    const size_t onset = row_onset_frame(set, row);
    for (size_t ear = 0; ear < EARS; ear++) {
        const double area =
            gain_at_0_hz(set, row, ear) * (db_to_gain((ear == EAR_LEFT ? lost_db : -lost_db) / 2) - 1);
        for (size_t i = onset; i < set->taps; i++) {
            const double x = (double)(i - onset) / pulse_frames;
            hrir(set, row, ear)[i] += area * x * exp(-x) / pulse_frames;
        }
    }
}

HrirSet cut_together(const HrirSet *whole, const AppliedSettings *settings)
{
    const double rate_hz = whole->rate_hz;
    const size_t before = (size_t)(BEFORE_ONSET_S * rate_hz);
    size_t earliest = whole->taps;
    for (size_t row = 0; row < whole->count; row++)
        earliest = min_size(earliest, row_onset_frame(whole, row));
    const size_t first = earliest > before ? earliest - before : 0;
    const HrirSet set = hrir_set_new(whole->count, whole->taps - first, rate_hz);
    SCOPED(matrix_free)
    Matrix amends =
        first ? amends_for_cut(first, min_size((size_t)(AMENDS_S * rate_hz), set.taps), rate_hz, settings)
              : (Matrix){0};
    for (size_t row = 0; row < whole->count; row++)
        for (size_t ear = 0; ear < EARS; ear++)
            cut_response(hrir(whole, row, ear), &amends, rate_hz, hrir(&set, row, ear), set.taps);
    for (size_t row = 0; row < whole->count && settings->divided && settings->low_hz > 0; row++)
        keep_lowest_difference(whole, &set, row);
    return set;
}
