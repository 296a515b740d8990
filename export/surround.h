/* The loudspeakers of a 7.1 layout, and HeSuVi's file for them. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/grid.h"

enum { SURROUND_SPEAKERS = 7 };

typedef struct {
    const char *name;
    double azimuth_deg;
    size_t hesuvi_channels[EARS]; /* from 0 */
} SurroundSpeaker;

extern const SurroundSpeaker surround_speakers[SURROUND_SPEAKERS];

Grid surround_grid(void);

/* `set` has the directions of surround_grid(). */
bool hesuvi_write(const char *path, const HrirSet *set, Error *error);
