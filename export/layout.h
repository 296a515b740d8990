/* The loudspeakers on which the channels of a film or a game are played. */
#pragma once

#include "core/error.h"
#include "core/sphere/grid.h"
#include "formats/sound/positions.h"

typedef struct {
    Position position;
    const char *name;    /* as PipeWire has it */
    Direction direction; /* the low-frequency channel plays from the front */
} Speaker;

typedef struct {
    const char *name; /* NULL for one that only a file states */
    size_t count;
    Speaker speakers[POSITIONS]; /* in the order of the channels */
} SpeakerLayout;

#define USUAL_LAYOUT "7.1"

/* These two have the order of a WAV file. The second is empty where no layout has so many channels. */
bool layout_named(const char *name, SpeakerLayout *layout, Error *error);
SpeakerLayout layout_with_channels(size_t count);

SpeakerLayout layout_of(const Positions *positions);

/* Each direction once. */
Grid layout_grid(const SpeakerLayout *layout);

/* For each channel, the nearest of `directions`. The caller frees them. */
size_t *layout_rows(const SpeakerLayout *layout, const Direction *directions, size_t count);
