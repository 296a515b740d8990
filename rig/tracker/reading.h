/* From a tracker's numbers, in its own order and axes, to an orientation in ours. */
#pragma once

#include "core/sphere/direction.h"
#include "formats/config/devices.h"

typedef struct {
    ReadingFormat format;
    int source[3]; /* which of the tracker's three gives front, left and up, or yaw, pitch and roll */
    int sign[3];
} ReadingLayout;

bool reading_layout(const TrackerConfig *config, ReadingLayout *layout, Error *error);

/* False for numbers that are no orientation. */
bool reading_convert(const ReadingLayout *layout, const double *numbers, size_t count, Rotation *rotation);
