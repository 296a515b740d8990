#include "process/level/thirds.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/phase.h"

enum { STEPS_PER_OCTAVE = 12, MOST_OCTAVES = 17 }; /* of a transform for LIMIT_TAPS */
enum { MOST_NOTCH_STEPS = 40 };

#define DEEPEST_NOTCH_DB 120.0
#define NOTCH_PRECISION 1e-12 /* of the energy: far under the weakest band that has a ceiling */

Thirds thirds_new(size_t taps, double rate_hz, double least_width_hz)
{
    const size_t size = fft_size(2 * taps), top = size / 2;
    const double half_width = exp2(1.0 / 6), step = exp2(1.0 / STEPS_PER_OCTAVE);
    Thirds thirds = {taps, size, rate_hz / (double)size, 0, NEW(Third, MOST_OCTAVES * STEPS_PER_OCTAVE)};
    const double least_reach = least_width_hz / 2 / thirds.bin_hz;
    /* The last few are cut off by half the rate, where responses fall steeply. */
    for (size_t centre = 0; (double)centre <= step * (double)top;
         centre = max_size(centre + 1, (size_t)lround(step * (double)centre))) {
        const double low = fmin((double)centre / half_width, (double)centre - least_reach),
                     high = fmax((double)centre * half_width, (double)centre + least_reach);
        const size_t first = (size_t)lround(fmax(low, 0)), last = min_size((size_t)lround(high), top);
        thirds.bands[thirds.count++] = (Third){first, min_size(centre, (first + last) / 2), last};
    }
    return thirds;
}

void thirds_free(Thirds *thirds)
{
    free(thirds->bands);
    *thirds = (Thirds){0};
}

void thirds_measure(const Thirds *thirds, const double *response, double *levels_db)
{
    const size_t bins = fft_bins(thirds->size);
    OWNED Complex *spectrum = NEW(Complex, bins);
    OWNED double *below = NEW(double, bins + 1); /* the power of all lower bins */
    fft_forward(response, thirds->taps, thirds->size, spectrum);
    for (size_t k = 0; k < bins; k++)
        below[k + 1] = below[k] + complex_power(spectrum[k]);
    for (size_t i = 0; i < thirds->count; i++) {
        const Third band = thirds->bands[i];
        levels_db[i] =
            power_to_db((below[band.last + 1] - below[band.first]) / (double)(band.last + 1 - band.first));
    }
}

typedef struct {
    const Thirds *thirds;
    const HrirSet *set;
    Matrix levels;
} Job;

static void measure_response(void *context, size_t index)
{
    const Job *job = context;
    thirds_measure(job->thirds, job->set->samples + index * job->set->taps, matrix_row(&job->levels, index));
}

Matrix thirds_of_set(const Thirds *thirds, const HrirSet *set)
{
    Job job = {thirds, set, matrix_new(set->count * EARS, thirds->count)};
    parallel_for(NULL, job.levels.rows, measure_response, &job);
    return job.levels;
}

double compression_db(double excess_db, double knee_db, double limit_db)
{
    const double room_db = limit_db - knee_db, over_db = excess_db - knee_db;
    return over_db > 0 ? room_db * tanh(over_db / room_db) - over_db : 0;
}

void thirds_apply(const Thirds *thirds, const double *gains_db, double *response)
{
    const size_t bins = fft_bins(thirds->size);
    OWNED double *curve_db = NEW(double, bins);
    OWNED Complex *spectrum = NEW(Complex, 2 * bins);
    Complex *filter = spectrum + bins;
    for (size_t i = 0; i < thirds->count; i++) {
        const size_t next = min_size(i + 1, thirds->count - 1), from = thirds->bands[i].centre;
        const size_t to = next > i ? thirds->bands[next].centre : bins;
        for (size_t k = from; k < to; k++)
            curve_db[k] =
                gains_db[i] + (gains_db[next] - gains_db[i]) * (double)(k - from) / (double)(to - from);
    }
    minimum_phase_spectrum(curve_db, thirds->size, filter);
    fft_forward(response, thirds->taps, thirds->size, spectrum);
    for (size_t k = 0; k < bins; k++)
        spectrum[k] *= filter[k];
    fft_inverse(spectrum, thirds->size, response, thirds->taps);
}

/* Multiplies or divides the spectrum by the weights, and keeps the first taps. */
static void weigh_bins(const Thirds *thirds, const double *weights, bool inverse, const double *signal,
                       double *result)
{
    OWNED Complex *spectrum = NEW(Complex, fft_bins(thirds->size));
    fft_forward(signal, thirds->taps, thirds->size, spectrum);
    for (size_t k = 0; k < fft_bins(thirds->size); k++)
        spectrum[k] *= inverse ? 1 / weights[k] : weights[k];
    fft_inverse(spectrum, thirds->size, result, thirds->taps);
}

/* The notched y minimises |y - x|^2 plus the sum of (w - 1) |Y|^2 over the bins, where 1 / w is the wanted
 * gain. That is a Toeplitz system, solved by conjugate gradients with its circulant as the preconditioner
 * (Chan and Ng 1996). */
void thirds_notch(const Thirds *thirds, const double *depths_db, const double *response, double *notched)
{
    const size_t taps = thirds->taps, bins = fft_bins(thirds->size);
    OWNED double *weights = NEW(double, bins + 3 * taps);
    double *residual = weights + bins, *way = residual + taps, *work = way + taps;
    for (size_t k = 0; k < bins; k++)
        weights[k] = 1;
    for (size_t i = 0; i < thirds->count; i++) {
        const double weight = db_to_gain(fmin(depths_db[i], DEEPEST_NOTCH_DB));
        for (size_t k = thirds->bands[i].first; k <= thirds->bands[i].last; k++)
            weights[k] = fmax(weights[k], weight);
    }
    memcpy(residual, response, taps * sizeof *residual);
    memset(notched, 0, taps * sizeof *notched);
    const double enough = NOTCH_PRECISION * energy(response, taps);
    double earlier = INFINITY;
    for (int step = 0; step < MOST_NOTCH_STEPS; step++) {
        weigh_bins(thirds, weights, true, residual, work);
        const double miss = dot_product(residual, work, taps);
        if (miss <= enough)
            return;
        for (size_t n = 0; n < taps; n++)
            way[n] = work[n] + miss / earlier * way[n];
        earlier = miss;
        weigh_bins(thirds, weights, false, way, work);
        const double length = miss / dot_product(way, work, taps);
        for (size_t n = 0; n < taps; n++) {
            notched[n] += length * way[n];
            residual[n] -= length * work[n];
        }
    }
}
