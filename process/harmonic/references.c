#include "process/harmonic/references.h"

#include "core/head/delays.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/order.h"
#include "core/signal/phase.h"
#include "core/sphere/finder.h"
#include "process/harmonic/aligned.h"
#include "process/harmonic/spectra.h"

References references_of(const Prior *prior, const Head *head, size_t size, double rate_hz)
{
    return (References){prior, head, min_size(2 * prior->head_count, MOST_REFERENCES), size, rate_hz};
}

static void mirror(HrirSet *set)
{
    for (size_t i = 0; i < set->count; i++) {
        set->directions[i].azimuth_deg *= -1;
        swap_bytes(hrir(set, i, EAR_LEFT), hrir(set, i, EAR_RIGHT), set->taps * sizeof(double));
    }
}

static Matrix on_bins(const References *references, const HrirSet *set)
{
    const size_t size = references->size, bins = fft_bins(size);
    if (set->rate_hz == references->rate_hz && set->taps <= size)
        return aligned_spectra(set, NULL, size);
    OWNED double *frequencies_hz = NEW(double, bins);
    for (size_t k = 0; k < bins; k++)
        frequencies_hz[k] = (double)k * references->rate_hz / (double)size;
    return spectra_at(set, frequencies_hz, bins);
}

bool reference_spectra(const References *references, size_t index, const Grid *grid, Matrix *spectra,
                       Error *error)
{
    const Prior *prior = references->prior;
    const size_t real = min_size(prior->head_count, references->count);
    const size_t which = index < real ? index * prior->head_count / real : index - real;
    SCOPED(hrir_set_free) HrirSet set = {0};
    if (!prior_responses(prior, which, &set, error) || !hrir_set_check_size(grid->count, set.taps, error))
        return false;
    if (index >= real)
        mirror(&set);
    OWNED size_t *rows = nearest_rows(set.directions, set.count, grid->directions, grid->count);
    SCOPED(hrir_set_free) HrirSet nearest = hrir_set_subset(&set, rows, grid->count);
    *spectra = on_bins(references, &nearest);
    for (size_t i = 0; i < grid->count; i++)
        for (size_t ear = 0; ear < EARS; ear++) {
            const double delay_s = head_arrival_s(references->head, ear, grid->directions[i]) -
                                   head_arrival_s(references->head, ear, nearest.directions[i]);
            if (fabs(delay_s) > 1e-9)
                spectrum_delay(ear_spectrum(spectra, i, ear), references->size,
                               delay_s * references->rate_hz);
        }
    return true;
}
