/* The paper aligns all responses to one reference. Here the phase is summed from neighbour to neighbour,
 * because neighbours are alike enough for their correlation to have one clear peak. */
#include "process/harmonic/aligned.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "process/methods/circle/ring.h"

enum { NEIGHBOURS = 4, OVERSAMPLING = 4 };

#define LARGEST_GAIN 2.0 /* of the cubic's weights, beyond which the spacing is too uneven for it */

typedef struct {
    const Ring *ring;
    size_t size, bins, first_bin; /* the first bin above the sinc's */
    PhaseTurn *refine;
    Complex *spectra;  /* [direction][ear][bin] */
    double *turns_rad; /* likewise: from each direction to the next */
    HrirSet *dense;
} Job;

static size_t place(const Job *job, size_t row, size_t ear)
{
    return ((row % job->ring->set.count) * EARS + ear) * job->bins;
}

/* The lag in samples at the peak of the cross-correlation. `cross` is padded for the oversampling. */
static double peak_lag(const Complex *cross, size_t size)
{
    const size_t fine = OVERSAMPLING * size;
    OWNED double *correlation = NEW(double, fine);
    fft_inverse(cross, fine, correlation, fine);
    return circular_peak_lag(correlation, fine) / OVERSAMPLING;
}

static void find_turns(void *context, size_t row)
{
    const Job *job = context;
    OWNED Complex *cross = NEW(Complex, fft_bins(OVERSAMPLING * job->size));
    for (size_t ear = 0; ear < EARS; ear++) {
        const Complex *here = job->spectra + place(job, row, ear),
                      *next = job->spectra + place(job, row + 1, ear);
        double *turn_rad = job->turns_rad + place(job, row, ear);
        for (size_t k = 0; k < job->bins; k++)
            cross[k] = next[k] * conj(here[k]);
        const double lag = peak_lag(cross, job->size);
        for (size_t k = 0; k < job->bins; k++)
            turn_rad[k] = -2 * M_PI * lag * (double)k / (double)job->size;
        if (job->refine)
            job->refine(cross, job->bins, job->first_bin, job->ring->set.rate_hz / (double)job->size,
                        turn_rad);
    }
}

/* Lagrange's weights for the four directions around an angle. Returns the row of the first. */
static size_t neighbour_weights(const Ring *ring, double angle_deg, double weights[NEIGHBOURS])
{
    const size_t count = ring->set.count;
    double unused;
    const size_t below = interval_at(ring->angles_deg, count, angle_deg, &unused);
    const size_t after =
        below + (ring->angles_deg[below] <= angle_deg) + (ring->angles_deg[below + 1] <= angle_deg);
    const size_t first = after + count - 2;
    double offsets_deg[NEIGHBOURS], gain = 0;
    for (size_t i = 0; i < NEIGHBOURS; i++) {
        const size_t lap = (size_t)(first + i >= count) + (first + i >= 2 * count);
        offsets_deg[i] = ring->angles_deg[first + i - lap * count] + 360 * ((double)lap - 1) - angle_deg;
    }
    for (size_t i = 0; i < NEIGHBOURS; i++) {
        weights[i] = 1;
        for (size_t j = 0; j < NEIGHBOURS; j++)
            weights[i] *= j == i ? 1 : offsets_deg[j] / (offsets_deg[j] - offsets_deg[i]);
        gain += fabs(weights[i]);
    }
    if (!(gain <= LARGEST_GAIN)) {
        weights[0] = weights[3] = 0;
        weights[1] = offsets_deg[2] / (offsets_deg[2] - offsets_deg[1]);
        weights[2] = 1 - weights[1];
    }
    return first;
}

static void interpolate_row(void *context, size_t row)
{
    const Job *job = context;
    HrirSet *dense = job->dense;
    double weights[NEIGHBOURS];
    const size_t first =
        neighbour_weights(job->ring, circle_angle_deg(&job->ring->circle, dense->directions[row]), weights);
    OWNED Complex *spectrum = NEW(Complex, job->bins);
    for (size_t ear = 0; ear < EARS; ear++) {
        size_t places[NEIGHBOURS];
        for (size_t i = 0; i < NEIGHBOURS; i++)
            places[i] = place(job, first + i, ear);
        fft_forward(hrir(dense, row, ear), dense->taps, job->size, spectrum);
        for (size_t k = job->first_bin; k < job->bins; k++) {
            double phases_rad[NEIGHBOURS] = {0}, wanted_rad = 0;
            for (size_t i = 1; i < NEIGHBOURS; i++) {
                phases_rad[i] = phases_rad[i - 1] + job->turns_rad[places[i - 1] + k];
                wanted_rad += weights[i] * phases_rad[i];
            }
            spectrum[k] = 0;
            for (size_t i = 0; i < NEIGHBOURS; i++)
                spectrum[k] +=
                    weights[i] * job->spectra[places[i] + k] * cexp(I * (wanted_rad - phases_rad[i]));
        }
        fft_inverse(spectrum, job->size, hrir(dense, row, ear), dense->taps);
    }
}

void ring_aligned(const Ring *ring, double crossover_hz, PhaseTurn *refine, HrirSet *dense)
{
    const size_t count = ring->set.count, size = fft_size(2 * dense->taps), bins = fft_bins(size);
    const size_t first_bin = (size_t)fmin(ceil(crossover_hz / dense->rate_hz * (double)size), (double)bins);
    if (first_bin > 0)
        ring_sinc(ring, dense);
    if (first_bin == bins)
        return;
    SCOPED(matrix_free) Matrix spectra = aligned_spectra(&ring->set, NULL, size);
    OWNED double *turns_rad = NEW(double, count * EARS * bins);
    Job job = {ring, size, bins, first_bin, refine, (Complex *)spectra.values, turns_rad, dense};
    parallel_for(NULL, count, find_turns, &job);
    parallel_for("Fitting", dense->count, interpolate_row, &job);
}
