#include "export/headphones.h"

#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/resample.h"
#include "formats/wav.h"
#include "process/equalise.h"

#define NEGLIGIBLE_TAIL 1e-8 /* of the energy */
#define LONGEST_FILTER_S 0.5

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

bool headphones_read(const char *path, HrirSet *filter, Error *error)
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

bool headphones_apply(const HrirSet *filter, HrirSet *set, Error *error)
{
    SCOPED(hrir_set_free) HrirSet at_rate = {0};
    return (hrir_set_resample(filter, set->rate_hz, &at_rate, error) &&
            equalise_with_filter(set, &(Sound){EARS, at_rate.taps, at_rate.rate_hz, at_rate.samples},
                                 error)) ||
           FAIL_AT(error, "with the headphone filter");
}
