#include "formats/hesuvi.h"

#include <string.h>

#include "core/memory.h"
#include "formats/file.h"
#include "formats/wav.h"

enum { CHANNELS = SURROUND_SPEAKERS * EARS };

/* The channels are those that PipeWire's sink-virtual-surround-7.1-hesuvi.conf reads and Impulcifer writes:
 * the second seven mirror the first, so there the right ear leads. */
const SurroundSpeaker surround_speakers[SURROUND_SPEAKERS] = {
    {"FL", 30, {0, 1}},    {"FR", 330, {8, 7}}, {"FC", 0, {6, 13}},   {"RL", 150, {4, 5}},
    {"RR", 210, {12, 11}}, {"SL", 90, {2, 3}},  {"SR", 270, {10, 9}},
};

bool hesuvi_is_named(const char *path)
{
    return path_has_extension(path, ".wav") || path_has_extension(path, ".flac");
}

bool hesuvi_read(const char *path, HrirSet *set, Error *error)
{
    SCOPED(sound_free) Sound sound = {0};
    if (!wav_read(path, &sound, error))
        return false;
    if (sound.channels != CHANNELS && sound.channels != CHANNELS / 2)
        return REFUSE(error,
                      "%s is a WAV file of %zu channel%s; expected a SOFA file, or HeSuVi's 14 or 7 "
                      "channels. {{command import}} takes recordings and single responses",
                      path, sound.channels, sound.channels == 1 ? "" : "s");
    if (!hrir_set_check_size(SURROUND_SPEAKERS, sound.frames, error))
        return FAIL_AT(error, "%s", path);
    *set = hrir_set_new(SURROUND_SPEAKERS, sound.frames, sound.rate_hz);
    for (size_t i = 0; i < SURROUND_SPEAKERS; i++) {
        set->directions[i].azimuth_deg = surround_speakers[i].azimuth_deg;
        for (size_t ear = 0; ear < EARS; ear++)
            memcpy(hrir(set, i, ear),
                   sound_channel(&sound, surround_speakers[i].hesuvi_channels[ear] % sound.channels),
                   set->taps * sizeof(double));
    }
    wav_read_credits(path, &set->attributes);
    return true;
}

bool hesuvi_write(const char *path, const HrirSet *set, Error *error)
{
    SCOPED(sound_free) Sound sound = sound_new(SURROUND_SPEAKERS * EARS, set->taps, set->rate_hz);
    for (size_t i = 0; i < SURROUND_SPEAKERS; i++)
        for (size_t ear = 0; ear < EARS; ear++)
            memcpy(sound_channel(&sound, surround_speakers[i].hesuvi_channels[ear]), hrir(set, i, ear),
                   set->taps * sizeof(double));
    return wav_write_credited(path, &sound, &set->attributes, error);
}
