/* The steps of the method, on sites (sites.h):
 *
 * 1. Levels. Notches are filled to 15 dB under the local envelope, and a head shadow (Brown and Duda 1998)
 * is taken out. A short-time Fourier transform *along frequency*, 8 kHz wide, splits the levels in dB into
 * cells of one band and one fineness of ripple. The kernel is a broad plus a fine Matérn 3/2 term on
 * chords, shorter in elevation and longer from side to side, with correlation between the ears, a lateral
 * slope, a constant, and noise that grows towards the far side. Each cell weighs six ratios of fine term
 * and noise by their marginal likelihood. Beyond 55 directions the sphere is fitted in overlapping
 * patches. The frequency axis is first warped for each site, so that notches move between directions
 * rather than blend, and the usual head's pinna and torso are taken out, unless the subject's own directions
 * speak against both.
 *
 * 2. Cues and phase. Onsets, interaural delay and interaural level are regressed in the same way, around
 * those of a usual head. So are the responses with their onsets aligned, in cells of 1 ms.
 *
 * 3. The prior. Each ear of each head is a sample, split into cells 32 bins (about 5.5 kHz) wide. A notch
 * that moves with direction turns a cell's phase, so each cell gets a *complex* covariance over the sites.
 * A sample counts more the more it resembles the subject nearby. The covariance is pooled with that of the
 * neighbouring ripples and tapered with distance (Houtekamer and Mitchell 2001), more tightly as
 * directions are added. The subject's overall colouration is taken out where 12 directions show it, or
 * where it lies outside that of the heads. The cues have covariances of their own. At most 300 measured
 * directions and 1,000 directions of the prior are used, up to 20 kHz. For a subject coloured unlike most
 * heads, each head gets a copy, scaled by 6% and tilted by 7°, and the mean leans towards any heads that
 * are coloured like the subject.
 *
 * 4. Trust. Each direction is left out in turn, at both ears and with its mirror image. Least squares on
 * those predictions mixes the levels of steps 1 and 2, and then those with the prior's, by frequency
 * (Wolpert 1992). Each cue has a weight of its own. The prior fades out from 9° to 18° beyond its own
 * directions.
 *
 * 5. Responses. A mean flattens the ripple that tells up from down, so it is raised towards its strength
 * at the measured directions, by at most a factor of 2. The aligned response is moved to its onset. Four
 * rounds impose the levels and gate away what that adds before the onset or at the end, and a smooth filter
 * takes back what the gate leaked. Last, the far ear moves towards the regressed interaural delay. As with
 * every method, the levels are then restrained.
 *
 * 6. The estimate is the posterior deviation, scaled to the distances found in step 4. */
#include "process/gp/estimator.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/signal/fft.h"
#include "process/gp/synthesis.h"

enum { FEWEST_DIRECTIONS = 3 };

#define REGION_DEG 40.0

static void summarise(const HrirSet *dense, ErrorEstimate *estimate)
{
    OWNED double *errors_db = memory_copy(dense->expected_error_db, dense->count, sizeof(double));
    OWNED Vector *vectors = direction_vectors(dense->directions, dense->count);
    double sum_db = 0, unmeasured = 0;
    for (size_t i = 0; i < dense->count; i++) {
        sum_db += errors_db[i];
        unmeasured += errors_db[i] > 0;
    }
    estimate->known = true;
    estimate->mean_db = unmeasured ? sum_db / unmeasured : 0;
    for (estimate->worst_count = 0; estimate->worst_count < ESTIMATE_LISTED;) {
        const size_t worst = peak_index(errors_db, dense->count);
        if (errors_db[worst] <= 0 || errors_db[worst] < estimate->mean_db * (1 - 1e-9))
            return;
        estimate->worst[estimate->worst_count++] = (ErrorSpot){dense->directions[worst], errors_db[worst]};
        for (size_t i = 0; i < dense->count; i++)
            if (chord(vectors[i], vectors[worst]) < 2 * sin(radians(REGION_DEG) / 2))
                errors_db[i] = 0;
    }
}

void gp_estimate(const HrirSet *measured, const Prior *prior, HrirSet *dense, ErrorEstimate *estimate)
{
    SCOPED(model_free) Model model = model_fit(measured, prior);
    double *errors_db = NEW(double, dense->count);
    model_synthesise(&model, dense, errors_db);
    *estimate = (ErrorEstimate){.prior_trust = prior ? model.mean_trust : NAN};
    if (prior && !model.prior_fit.count)
        WARN("the prior has no data near any measured direction, so it is not used");
    if (measured->count < FEWEST_DIRECTIONS) {
        WARN(
            "with fewer than %d measured directions the result is mostly a model, and its error is not known",
            FEWEST_DIRECTIONS);
        free(errors_db);
        return;
    }
    dense->expected_error_db = errors_db;
    summarise(dense, estimate);
}

static double distance_db(const HrirSet *a, const HrirSet *b, size_t row)
{
    const size_t size = fft_size(a->taps), bins = fft_bins(size);
    const size_t heard = min_size(bins, (size_t)(AUDIBLE_HZ / a->rate_hz * (double)size) + 1);
    OWNED Complex *spectra = NEW(Complex, 2 * bins);
    double sum_db = 0;
    for (size_t ear = 0; ear < EARS; ear++) {
        double squares = 0;
        fft_forward(hrir(a, row, ear), a->taps, size, spectra);
        fft_forward(hrir(b, row, ear), b->taps, size, spectra + bins);
        for (size_t k = 1; k < heard; k++)
            squares += pow(
                power_to_db(complex_power(spectra[k])) - power_to_db(complex_power(spectra[bins + k])), 2);
        sum_db += sqrt(squares / (double)(heard - 1));
    }
    return sum_db / EARS;
}

void gp_estimate_other(const HrirSet *measured, const Prior *prior, HrirSet *dense, ErrorEstimate *estimate)
{
    SCOPED(hrir_set_free) HrirSet fit = hrir_set_like(measured, dense->directions, dense->count, dense->taps);
    ErrorEstimate own;
    gp_estimate(measured, prior, &fit, &own);
    if (!own.known)
        return;
    dense->expected_error_db = NEW(double, dense->count);
    for (size_t i = 0; i < dense->count; i++)
        if (fit.expected_error_db[i] > 0)
            dense->expected_error_db[i] = hypot(fit.expected_error_db[i], distance_db(&fit, dense, i));
    summarise(dense, estimate);
}
