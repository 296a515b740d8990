#include "export/headphones.h"

#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/signal/phase.h"
#include "core/signal/resample.h"
#include "formats/autoeq.h"
#include "formats/file.h"
#include "formats/session/headphones.h"
#include "formats/sofa/sofa.h"
#include "formats/wav.h"
#include "process/equalise.h"
#include "process/headphones.h"

enum { AUTOEQ_RATE_HZ = 48000, AUTOEQ_TAPS = 8192 }; /* long enough for a narrow filter at 30 Hz */

#define NEGLIGIBLE_TAIL 1e-8 /* of the energy */
#define LONGEST_FILTER_S 0.5
#define AUTOEQ_MOST_DB 80.0
#define MADE_BY_AUTOEQ "AutoEq"

static size_t frames_that_count(const Sound *sound)
{
    double allowed = NEGLIGIBLE_TAIL * energy(sound->samples, sound->channels * sound->frames);
    size_t frames = sound->frames;
    for (; frames > 0; frames--) {
        for (size_t channel = 0; channel < sound->channels; channel++)
            allowed -= energy(sound_channel(sound, channel) + frames - 1, 1);
        if (allowed < 0)
            break;
    }
    return frames;
}

static bool read_sound(const char *path, HrirSet *filter, Error *error)
{
    SCOPED(sound_free) Sound sound = {0};
    if (!wav_read(path, &sound, error))
        return false;
    if (sound.channels > EARS)
        return REFUSE(error, "%s has %zu channels; expected a headphone filter with 1 or 2", path,
                      sound.channels);
    if (sound_peak(&sound, 0) == 0 || sound_peak(&sound, sound.channels - 1) == 0)
        return REFUSE(error, "%s has a silent channel; expected a headphone filter", path);
    const size_t taps = frames_that_count(&sound);
    if ((double)taps > LONGEST_FILTER_S * sound.rate_hz)
        return REFUSE(error, "%s lasts %.1f s; expected a headphone filter of at most %g s", path,
                      (double)taps / sound.rate_hz, LONGEST_FILTER_S);
    *filter = hrir_set_new(1, taps, sound.rate_hz);
    for (size_t ear = 0; ear < EARS; ear++)
        memcpy(hrir(filter, 0, ear), sound_channel(&sound, ear % sound.channels), taps * sizeof(double));
    return true;
}

bool headphones_read_seatings(const char *path, HrirSet *seatings, Error *error)
{
    OWNED char *file = path_is_folder(path) ? session_headphones_path(path) : string_copy(path);
    if (!file)
        return REFUSE(error,
                      "%s holds no " HEADPHONES_NAME "; measure them with {{command calibrate headphones}}",
                      path);
    return sofa_read_headphones(file, seatings, error);
}

static bool read_measured(const char *path, HrirSet *filter, Error *error)
{
    SCOPED(hrir_set_free) HrirSet seatings = {0};
    if (!headphones_read_seatings(path, &seatings, error))
        return false;
    *filter = headphone_filter(&seatings);
    attributes_merge(&filter->attributes, &seatings.attributes);
    return true;
}

static bool read_autoeq(const char *path, HrirSet *filter, Error *error)
{
    const size_t size = 4 * AUTOEQ_TAPS, bins = fft_bins(size);
    OWNED AutoEq *eq = NEW(AutoEq, 1);
    OWNED double *level_db = NEW(double, bins);
    OWNED Complex *spectrum = NEW(Complex, bins);
    if (!autoeq_read(path, eq, error))
        return false;
    for (size_t k = 0; k < bins; k++) {
        const double hz = (double)k / (double)size * AUTOEQ_RATE_HZ;
        level_db[k] = autoeq_level_db(eq, hz, AUTOEQ_RATE_HZ);
        if (fabs(level_db[k]) > AUTOEQ_MOST_DB)
            return REFUSE(error, "%s adds up to %.0f dB at %.0f Hz; expected a headphone filter within %g dB",
                          path, level_db[k], hz, AUTOEQ_MOST_DB);
    }
    minimum_phase_spectrum(level_db, size, spectrum);
    *filter = hrir_set_new(1, AUTOEQ_TAPS, AUTOEQ_RATE_HZ);
    for (size_t ear = 0; ear < EARS; ear++) {
        fft_inverse(spectrum, size, hrir(filter, 0, ear), AUTOEQ_TAPS);
        signal_fade(hrir(filter, 0, ear), AUTOEQ_TAPS, 0, AUTOEQ_TAPS / 4);
    }
    set_length(filter, frames_that_count(&(Sound){EARS, AUTOEQ_TAPS, AUTOEQ_RATE_HZ, filter->samples}));
    attributes_set(&filter->attributes, MADE_BY_AUTOEQ, "yes");
    return true;
}

bool headphones_read(const char *path, HrirSet *filter, Error *error)
{
    if (path_is_folder(path) || path_has_extension(path, ".sofa"))
        return read_measured(path, filter, error);
    if (path_has_extension(path, ".txt") || path_has_extension(path, ".csv"))
        return read_autoeq(path, filter, error);
    return read_sound(path, filter, error);
}

bool headphones_need_diffuse_field(const HrirSet *filter)
{
    return attributes_get(&filter->attributes, MADE_BY_AUTOEQ) != NULL;
}

bool headphones_are_measured(const HrirSet *filter)
{
    return filter && attributes_get(&filter->attributes, "SOFAConventions");
}

void headphones_warn_of_dullness(const HrirSet *filter, const HrirSet *set)
{
    if (headphones_are_measured(filter) && is_diffuse_field(set))
        WARN("the HRTF is equalised for the diffuse field, and the filter takes the ear's resonance out of "
             "the headphones too, which sounds dull; start from the session, without {{option "
             "diffuse-field}}");
}

bool headphones_apply(const HrirSet *filter, HrirSet *set, Error *error)
{
    SCOPED(hrir_set_free) HrirSet at_rate = {0};
    headphones_warn_of_dullness(filter, set);
    return (hrir_set_resample(filter, set->rate_hz, &at_rate, error) &&
            equalise_with_filter(set, &(Sound){EARS, at_rate.taps, at_rate.rate_hz, at_rate.samples},
                                 error)) ||
           FAIL_AT(error, "with the headphone filter");
}
