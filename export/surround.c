#include "export/surround.h"

#include <string.h>

#include "core/memory.h"
#include "formats/wav.h"

/* The channels are those that PipeWire's sink-virtual-surround-7.1-hesuvi.conf reads and Impulcifer writes:
 * the second seven mirror the first, so there the right ear leads. */
const SurroundSpeaker surround_speakers[SURROUND_SPEAKERS] = {
    {"FL", 30, {0, 1}},    {"FR", 330, {8, 7}}, {"FC", 0, {6, 13}},   {"RL", 150, {4, 5}},
    {"RR", 210, {12, 11}}, {"SL", 90, {2, 3}},  {"SR", 270, {10, 9}},
};

Grid surround_grid(void)
{
    Grid grid = {SURROUND_SPEAKERS, NEW(Direction, SURROUND_SPEAKERS)};
    for (size_t i = 0; i < grid.count; i++)
        grid.directions[i].azimuth_deg = surround_speakers[i].azimuth_deg;
    return grid;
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
