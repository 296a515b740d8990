#include "process/measures.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/cues.h"
#include "core/signal/erb.h"
#include "core/signal/fft.h"
#include "core/signal/onset.h"

enum {
    FINE = 4,
    SHARES = 32
}; /* the work is split the same way on any number of cores, and so are the sums */

#define SAME_ERROR_SHARE 1e-12
#define EARLY_MARGIN_S 0.0002

typedef struct {
    double error[EARS], power[EARS], level_squared;
} BinSums;

typedef struct {
    double lsd, lsd_fine, ild, itd, early_energy, energy, mse;
    double band_level_squared[AUDITORY_BANDS];
    BinSums *bins;
} Sums;

typedef struct {
    const Pair *pair;
    const bool *unmeasured;
    const double *band_shapes; /* [band][bin] */
    Measures *measures;
    Sums sums[SHARES];
} Job;

static double bin_hz(const HrirSet *set, size_t bin, size_t size)
{
    return (double)bin * set->rate_hz / (double)size;
}

static double level_error_db(Complex truth, Complex other)
{
    return 20 * log10((sqrt(complex_power(other)) + 1e-12) / (sqrt(complex_power(truth)) + 1e-12));
}

/* The fine spectra hold the plain ones as every fourth bin. */
static void add_distances(Job *job, Sums *sums, size_t row, const Complex *truth, const Complex *other)
{
    const HrirSet *set = &job->pair->truth;
    const size_t size = FINE * set->taps;
    double squares[2] = {0}, counts[2] = {0};
    for (size_t k = 0; k < fft_bins(size); k++) {
        if (bin_hz(set, k, size) < 20 || bin_hz(set, k, size) > 20000)
            continue;
        const double error_db = level_error_db(truth[k], other[k]);
        for (size_t fine = k % FINE != 0; fine < 2; fine++) {
            squares[fine] += error_db * error_db;
            counts[fine]++;
        }
    }
    job->measures->direction_lsd_db[row] += sqrt(squares[0] / counts[0]) / EARS;
    sums->lsd_fine += sqrt(squares[1] / counts[1]) / EARS;
}

static void add_spectral_errors(const Job *job, Sums *sums, size_t ear, const Complex *truth,
                                const Complex *other)
{
    const size_t bins = job->measures->bin_count;
    for (size_t k = 0; k < bins; k++) {
        sums->bins[k].error[ear] += complex_power(truth[FINE * k] - other[FINE * k]);
        sums->bins[k].power[ear] += complex_power(truth[FINE * k]);
        sums->bins[k].level_squared += pow(level_error_db(truth[FINE * k], other[FINE * k]), 2);
    }
    for (size_t band = 0; band < job->measures->band_count; band++) {
        double true_power = 0, other_power = 0;
        for (size_t k = 0; k < bins; k++) {
            true_power += job->band_shapes[band * bins + k] * complex_power(truth[FINE * k]);
            other_power += job->band_shapes[band * bins + k] * complex_power(other[FINE * k]);
        }
        sums->band_level_squared[band] += pow(power_to_db(other_power) - power_to_db(true_power), 2);
    }
}

static double error_share(const double *truth, const double *other, size_t length)
{
    double error = 0;
    for (size_t n = 0; n < length; n++)
        error += (truth[n] - other[n]) * (truth[n] - other[n]);
    return error / (energy(truth, length) + 1e-300);
}

static double early_energy(const double *truth, const double *other, const HrirSet *set)
{
    const size_t onset = first_frame_reaching(truth, set->taps, 0.1);
    return energy(other, (size_t)fmax(ceil((double)onset - EARLY_MARGIN_S * set->rate_hz), 0));
}

static double itd_us(const HrirSet *set, size_t row)
{
    return 1e6 *
           cue_itd_s(hrir(set, row, EAR_LEFT), hrir(set, row, EAR_RIGHT), set->taps, set->rate_hz, LAG_WHOLE);
}

static double ild_db(const HrirSet *set, size_t row)
{
    return cue_ild_db(hrir(set, row, EAR_LEFT), hrir(set, row, EAR_RIGHT), set->taps);
}

static void add_share(void *context, size_t share)
{
    Job *job = context;
    const HrirSet *truth = &job->pair->truth, *other = &job->pair->other;
    const size_t taps = truth->taps, bins = fft_bins(FINE * taps);
    Sums *sums = &job->sums[share];
    OWNED Complex *spectra = NEW(Complex, 2 * bins);
    for (size_t row = share; row < truth->count; row += SHARES) {
        for (size_t ear = 0; ear < EARS; ear++) {
            fft_forward(hrir(truth, row, ear), taps, FINE * taps, spectra);
            fft_forward(hrir(other, row, ear), taps, FINE * taps, spectra + bins);
            add_distances(job, sums, row, spectra, spectra + bins);
            if (!job->unmeasured[row])
                continue;
            add_spectral_errors(job, sums, ear, spectra, spectra + bins);
            sums->early_energy += early_energy(hrir(truth, row, ear), hrir(other, row, ear), truth);
            sums->energy += energy(hrir(other, row, ear), taps);
        }
        sums->lsd += job->measures->direction_lsd_db[row];
        sums->ild += fabs(ild_db(truth, row) - ild_db(other, row));
        sums->itd += fabs(itd_us(truth, row) - itd_us(other, row));
        if (job->unmeasured[row])
            sums->mse +=
                power_to_db(error_share(hrir(truth, row, EAR_LEFT), hrir(other, row, EAR_LEFT), taps));
    }
}

static void gather(Sums *total, const Sums *part, size_t bins)
{
    total->lsd += part->lsd;
    total->lsd_fine += part->lsd_fine;
    total->ild += part->ild;
    total->itd += part->itd;
    total->early_energy += part->early_energy;
    total->energy += part->energy;
    total->mse += part->mse;
    for (size_t band = 0; band < AUDITORY_BANDS; band++)
        total->band_level_squared[band] += part->band_level_squared[band];
    for (size_t k = 0; k < bins; k++) {
        total->bins[k].level_squared += part->bins[k].level_squared;
        for (size_t ear = 0; ear < EARS; ear++) {
            total->bins[k].error[ear] += part->bins[k].error[ear];
            total->bins[k].power[ear] += part->bins[k].power[ear];
        }
    }
}

/* The power responses of gammatone filters, evenly spaced on the ERB scale from 100 Hz to 16 kHz. */
static double *auditory_bands(const HrirSet *set, Measures *measures)
{
    const double low_erb = erb_number(100), step_erb = (erb_number(16000) - low_erb) / (AUDITORY_BANDS - 1);
    double *shapes = NEW(double, AUDITORY_BANDS * measures->bin_count);
    for (size_t band = 0; band < AUDITORY_BANDS; band++) {
        const double centre_hz = erb_frequency_hz(low_erb + step_erb * (double)band);
        if (centre_hz > set->rate_hz / 2)
            break;
        measures->bands[measures->band_count++].frequency_hz = centre_hz;
        for (size_t k = 0; k < measures->bin_count; k++)
            shapes[band * measures->bin_count + k] = gammatone_power(bin_hz(set, k, set->taps), centre_hz);
    }
    return shapes;
}

static double nmse_db(const BinSums *sums)
{
    double sum_db = 0;
    for (size_t ear = 0; ear < EARS; ear++)
        sum_db += power_to_db(sums->error[ear] / (sums->power[ear] + 1e-300));
    return sum_db / EARS;
}

static double mean_nmse_db(const Measures *measures, double low_hz, double below_hz)
{
    double sum_db = 0, count = 0;
    for (const BandError *bin = measures->bins; bin < measures->bins + measures->bin_count; bin++)
        if (bin->frequency_hz >= low_hz && bin->frequency_hz < below_hz) {
            sum_db += bin->nmse_db;
            count++;
        }
    return count ? sum_db / count : NAN;
}

static void finish_spectra(const Job *job, const Sums *total, Measures *measures)
{
    const HrirSet *set = &job->pair->truth;
    const double responses = (double)(EARS * measures->unmeasured);
    for (size_t k = 0; k < measures->bin_count; k++)
        measures->bins[k] = (BandError){bin_hz(set, k, set->taps), nmse_db(&total->bins[k]),
                                        sqrt(total->bins[k].level_squared / responses)};
    for (size_t band = 0; band < measures->band_count; band++) {
        BinSums sums = {0};
        for (size_t k = 0; k < measures->bin_count; k++)
            for (size_t ear = 0; ear < EARS; ear++) {
                sums.error[ear] +=
                    job->band_shapes[band * measures->bin_count + k] * total->bins[k].error[ear];
                sums.power[ear] +=
                    job->band_shapes[band * measures->bin_count + k] * total->bins[k].power[ear];
            }
        measures->bands[band].nmse_db = nmse_db(&sums);
        measures->bands[band].level_db = sqrt(total->band_level_squared[band] / responses);
    }
    measures->nmse_low_db = mean_nmse_db(measures, 200, 2000);
    measures->nmse_mid_db = mean_nmse_db(measures, 2000, 8000);
    measures->nmse_high_db = mean_nmse_db(measures, 8000, nextafter(16000, INFINITY));
}

static bool *find_unmeasured(const Pair *pair, const bool *measured, size_t *count)
{
    const HrirSet *truth = &pair->truth;
    bool *unmeasured = NEW(bool, truth->count);
    *count = 0;
    for (size_t i = 0; i < truth->count; i++) {
        unmeasured[i] = measured ? !measured[i]
                                 : error_share(hrir(truth, i, 0), hrir(&pair->other, i, 0),
                                               EARS * truth->taps) > SAME_ERROR_SHARE;
        *count += unmeasured[i];
    }
    if (*count)
        return unmeasured;
    for (; *count < truth->count; ++*count)
        unmeasured[*count] = true;
    return unmeasured;
}

static void add_localisation(const Pair *pair, Measures *measures)
{
    SCOPED(sagittal_cues_free) SagittalCues own = sagittal_cues_new(&pair->truth);
    SCOPED(sagittal_cues_free) SagittalCues heard = sagittal_cues_new(&pair->other);
    measures->heard = sagittal_errors(&own, &heard);
    measures->own = sagittal_errors(&own, &own);
}

Measures measures_of(const Pair *pair, const bool *measured)
{
    const size_t count = pair->truth.count, bins = fft_bins(pair->truth.taps);
    Measures measures = {.direction_lsd_db = NEW(double, count), .bin_count = bins,
                                                 .bins = NEW(BandError, bins)};
    OWNED bool *unmeasured = find_unmeasured(pair, measured, &measures.unmeasured);
    OWNED double *band_shapes = auditory_bands(&pair->truth, &measures);
    OWNED BinSums *bin_sums = NEW(BinSums, SHARES * bins);
    Job job = {pair, unmeasured, band_shapes, &measures};
    for (size_t share = 0; share < SHARES; share++)
        job.sums[share].bins = bin_sums + share * bins;
    parallel_for("Comparing", SHARES, add_share, &job);
    Sums *total = &job.sums[0];
    for (size_t share = 1; share < SHARES; share++)
        gather(total, &job.sums[share], bins);
    measures.lsd_db = total->lsd / (double)count;
    measures.lsd_fine_db = total->lsd_fine / (double)count;
    measures.ild_db = total->ild / (double)count;
    measures.itd_us = total->itd / (double)count;
    measures.early_db = power_to_db(total->early_energy / (total->energy + 1e-300) + 1e-12);
    measures.mse_db = total->mse / (double)measures.unmeasured;
    finish_spectra(&job, total, &measures);
    measures.loudness = loudness_change(&pair->truth, &pair->other);
    add_localisation(pair, &measures);
    return measures;
}

void measures_free(Measures *measures)
{
    free(measures->direction_lsd_db);
    free(measures->bins);
    *measures = (Measures){0};
}
