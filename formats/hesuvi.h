/* HeSuVi's file: the responses of the seven loudspeakers of a 7.1 layout, as one WAV file. */
#pragma once

#include "core/hrir_set.h"

enum { SURROUND_SPEAKERS = 7 };

typedef struct {
    const char *name;
    double azimuth_deg;
    size_t hesuvi_channels[EARS]; /* from 0 */
} SurroundSpeaker;

extern const SurroundSpeaker surround_speakers[SURROUND_SPEAKERS];

bool hesuvi_is_named(const char *path); /* as a sound file */

/* Takes 14 channels, or the first 7 of a symmetric head. The file states no distance. Refuses channels that
 * sound as if in another order. */
bool hesuvi_read(const char *path, HrirSet *set, Error *error);

/* `set` has the directions of surround_speakers, in their order. */
bool hesuvi_write(const char *path, const HrirSet *set, Error *error);
