#include "core/head/cue_set.h"

#include <stdlib.h>
#include <string.h>

#include "core/head/interaural.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/fft.h"

#define WIDEST_BIN_HZ 100.0 /* about as wide as the lowest band */
#define ABSENT_DB 25.0      /* under the lowest band, on average; measured heads stay within 15 */

/* Each bin counts by how much of it lies in the band. */
static void band_levels(const double *response, size_t taps, double rate_hz, double *levels_db)
{
    const size_t size = fft_size(max_size(taps, (size_t)(rate_hz / WIDEST_BIN_HZ))), bins = fft_bins(size);
    OWNED Complex *spectrum = NEW(Complex, bins);
    fft_forward(response, taps, size, spectrum);
    const double step = exp2(1.0 / CUE_BANDS_PER_OCTAVE);
    double low = CUE_LOWEST_HZ / sqrt(step) * (double)size / rate_hz;
    for (size_t band = 0; band < CUE_BANDS; band++) {
        const double high = low * step;
        double power = 0;
        for (size_t k = (size_t)(low + 0.5); k < bins && (double)k - 0.5 < high; k++)
            power += complex_power(spectrum[k]) *
                     (clamp((double)k + 0.5, low, high) - clamp((double)k - 0.5, low, high));
        levels_db[band] = power_to_db(power / (high - low));
        low = high;
    }
}

Cues cues_of_pair(const double *left, const double *right, size_t taps, double rate_hz)
{
    Cues cues = {.itd_s = interaural_delay_s(left, right, taps, rate_hz)};
    band_levels(left, taps, rate_hz, cues.levels_db[EAR_LEFT]);
    band_levels(right, taps, rate_hz, cues.levels_db[EAR_RIGHT]);
    return cues;
}

typedef struct {
    const HrirSet *set;
    CueSet result;
} Sampling;

/* One row from each stretch, at a place that falls into step with no grid. */
size_t sampled_row(size_t index, size_t sample_count, size_t count)
{
    const size_t first = index * count / sample_count, rows = (index + 1) * count / sample_count - first;
    return first + (size_t)(fmod(0.618034 * (double)index, 1) * (double)rows);
}

static void sample_row(void *context, size_t index)
{
    const Sampling *sampling = context;
    const HrirSet *set = sampling->set;
    const size_t row = sampled_row(index, sampling->result.count, set->count);
    sampling->result.directions[index] = set->directions[row];
    sampling->result.cues[index] =
        cues_of_pair(hrir(set, row, EAR_LEFT), hrir(set, row, EAR_RIGHT), set->taps, set->rate_hz);
}

CueSet cue_set_of_sample(const HrirSet *set, size_t most)
{
    const size_t count = min_size(set->count, most);
    Sampling sampling = {set, {count, NEW(Direction, count), NEW(Cues, count)}};
    parallel_for(NULL, count, sample_row, &sampling);
    return sampling.result;
}

CueSet cue_set_of(const HrirSet *set)
{
    return cue_set_of_sample(set, set->count);
}

void cue_set_free(CueSet *set)
{
    free(set->directions);
    free(set->cues);
    *set = (CueSet){0};
}

Matrix cue_set_levels_db(const CueSet *set)
{
    const Matrix levels_db = matrix_new(EARS * set->count, CUE_BANDS);
    for (size_t i = 0; i < set->count; i++)
        memcpy(matrix_row(&levels_db, EARS * i), set->cues[i].levels_db, sizeof set->cues[i].levels_db);
    return levels_db;
}

Matrix cue_set_over(const CueSet *set, const Matrix *expected_db)
{
    const Matrix over_db = cue_set_levels_db(set);
    double means_db[EARS * CUE_BANDS] = {0};
    for (size_t k = 0; k < over_db.rows * CUE_BANDS; k++) {
        over_db.values[k] -= expected_db->values[k];
        means_db[k % COUNT_OF(means_db)] += over_db.values[k] / (double)set->count;
    }
    for (size_t k = 0; k < over_db.rows * CUE_BANDS; k++)
        over_db.values[k] -= means_db[k % COUNT_OF(means_db)];
    return over_db;
}

size_t cue_set_bands(const CueSet *set)
{
    size_t bands = CUE_BANDS;
    for (; bands > 1; bands--) {
        double under_db = 0;
        for (const Cues *cues = set->cues; cues < set->cues + set->count; cues++)
            for (size_t ear = 0; ear < EARS; ear++)
                under_db += cues->levels_db[ear][0] - cues->levels_db[ear][bands - 1];
        if (under_db < ABSENT_DB * EARS * (double)set->count)
            break;
    }
    return bands;
}
