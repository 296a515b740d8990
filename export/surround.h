/* A set as a renderer plays it that mixes the loudspeakers of a layout. */
#pragma once

#include "core/hrir_set.h"
#include "export/layout.h"

/* How far a mix through the set's nearest directions can rise over the level of its channels, in dB. */
typedef struct {
    double tone_db;  /* for one tone in all channels, at the worst frequency and phases */
    double bound_db; /* for any signals at all */
} Headroom;

Headroom surround_headroom(const HrirSet *set, const SpeakerLayout *layout);

/* Warns where the loudspeakers lie far from all the set's directions. */
void surround_warn_of_gaps(const HrirSet *set, const SpeakerLayout *layout);

/* One WAV file, with the left and then the right ear for each channel of the layout. Silent channels fill it
 * to a multiple of `step`, unless that is 0. */
bool surround_write_pairs(const char *path, const HrirSet *set, const SpeakerLayout *layout, size_t step,
                          Error *error);

/* Each of HeSuVi's loudspeakers gets the set's nearest direction. */
bool surround_write_hesuvi(const char *path, const HrirSet *set, Error *error);
