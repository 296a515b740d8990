#include "formats/hesuvi.h"

#include <string.h>

#include "core/head/interaural.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/onset.h"
#include "formats/file.h"
#include "formats/wav.h"

#define DIRECT_S 0.002    /* either side of the first onset, which holds both ears' */
#define EARLIER_S 0.00008 /* a head has thrice that at 30° */
#define LOUDER_DB 1.0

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

/* +1 where a pair sounds from the left, -1 from the right, and 0 from neither. Some virtualisers have no
 * delay. */
static int heard_side(const HrirSet *set, size_t row)
{
    const size_t onset = pair_onset_frame(hrir(set, row, EAR_LEFT), hrir(set, row, EAR_RIGHT), set->taps);
    const size_t reach = (size_t)(DIRECT_S * set->rate_hz), first = onset - min_size(onset, reach);
    const size_t taps = min_size(onset + reach, set->taps) - first;
    const double *left = hrir(set, row, EAR_LEFT) + first, *right = hrir(set, row, EAR_RIGHT) + first;
    const double energies[EARS] = {energy(left, taps), energy(right, taps)};
    const double delay_s = energies[EAR_LEFT] > 0 && energies[EAR_RIGHT] > 0
                               ? interaural_delay_s(left, right, taps, set->rate_hz)
                               : 0;
    const double level_db = power_to_db(energies[EAR_LEFT]) - power_to_db(energies[EAR_RIGHT]);
    if (fabs(delay_s) > EARLIER_S)
        return delay_s < 0 ? 1 : -1;
    return (level_db > LOUDER_DB) - (level_db < -LOUDER_DB);
}

/* The file does not name its channels, so only their sound shows the order. One odd loudspeaker, or the ears
 * swapped throughout, is a fault of the set, which is named later. */
static bool check_order(const char *path, const HrirSet *set, Error *error)
{
    OWNED char *wrong = NULL;
    size_t lateral = 0, agreeing = 0, mirrored = 0;
    for (size_t i = 0; i < SURROUND_SPEAKERS; i++) {
        const double azimuth_deg = surround_speakers[i].azimuth_deg;
        if (azimuth_deg == 0)
            continue;
        const int agreement = heard_side(set, i) * (azimuth_deg < 180 ? 1 : -1);
        lateral++;
        agreeing += agreement > 0;
        mirrored += agreement < 0;
        if (agreement <= 0)
            string_append(&wrong, "%s%s", wrong ? ", " : "", surround_speakers[i].name);
    }
    return agreeing + 1 >= lateral || mirrored == lateral ||
           REFUSE(
               error,
               "%s is not in HeSuVi's order of channels, in which %s would not sound from their sides. Give "
               "{{command import}} a table with the columns file,azimuth,elevation,left,right, which names "
               "the two channels of each direction",
               path, wrong);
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
    if (attributes_get(&set->attributes, "ApplicationName") /* our own */ || check_order(path, set, error))
        return true;
    hrir_set_free(set);
    return false;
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
