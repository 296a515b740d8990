#include "export/surround.h"

#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/fft.h"
#include "core/sphere/finder.h"
#include "formats/hesuvi.h"
#include "formats/wav.h"
#include "process/coverage.h"

static Headroom ear_headroom(const HrirSet *set, const size_t *rows, size_t channels, size_t ear)
{
    const size_t size = fft_size(8 * set->taps), bins = fft_bins(size); /* fine enough to hit each peak */
    OWNED Complex *spectrum = NEW(Complex, bins);
    OWNED double *gains = NEW(double, bins);
    double bound = 0;
    for (size_t i = 0; i < channels; i++) {
        const double *response = hrir(set, rows[i], ear);
        fft_forward(response, set->taps, size, spectrum);
        for (size_t k = 0; k < bins; k++)
            gains[k] += cabs(spectrum[k]);
        for (size_t n = 0; n < set->taps; n++)
            bound += fabs(response[n]);
    }
    return (Headroom){gain_to_db(peak_height(gains, bins)), gain_to_db(bound)};
}

Headroom surround_headroom(const HrirSet *set, const SpeakerLayout *layout)
{
    OWNED size_t *rows = layout_rows(layout, set->directions, set->count);
    const Headroom left = ear_headroom(set, rows, layout->count, EAR_LEFT),
                   right = ear_headroom(set, rows, layout->count, EAR_RIGHT);
    return (Headroom){fmax(left.tone_db, right.tone_db), fmax(left.bound_db, right.bound_db)};
}

void surround_warn_of_gaps(const HrirSet *set, const SpeakerLayout *layout)
{
    SCOPED(grid_free) Grid grid = layout_grid(layout);
    SCOPED(hrir_set_free) HrirSet speakers = hrir_set_like(set, grid.directions, grid.count, 1);
    name_guesses(set, grid.directions, &speakers);
}

bool surround_write_pairs(const char *path, const HrirSet *set, const SpeakerLayout *layout, size_t step,
                          Error *error)
{
    OWNED size_t *rows = layout_rows(layout, set->directions, set->count);
    const size_t channels = EARS * layout->count, spare = step ? (step - channels % step) % step : 0;
    SCOPED(sound_free) Sound pairs = sound_new(channels + spare, set->taps, set->rate_hz);
    for (size_t i = 0; i < layout->count; i++)
        memcpy(sound_channel(&pairs, EARS * i), hrir(set, rows[i], 0), EARS * set->taps * sizeof(double));
    return wav_write_credited(path, &pairs, &set->attributes, error);
}

bool surround_write_hesuvi(const char *path, const HrirSet *set, Error *error)
{
    Direction wanted[SURROUND_SPEAKERS];
    for (size_t i = 0; i < SURROUND_SPEAKERS; i++)
        wanted[i] = (Direction){surround_speakers[i].azimuth_deg, 0};
    OWNED size_t *rows = nearest_rows(set->directions, set->count, wanted, SURROUND_SPEAKERS);
    SCOPED(hrir_set_free) HrirSet seven = hrir_set_subset(set, rows, SURROUND_SPEAKERS);
    return hesuvi_write(path, &seven, error);
}
