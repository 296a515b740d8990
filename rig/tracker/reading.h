/* From a tracker's numbers, in its own order and axes, to an orientation in ours. */
#pragma once

#include "core/sphere/direction.h"
#include "formats/config/devices.h"

typedef struct {
    ReadingFormat format;
    int source[3]; /* which of the tracker's three gives front, left and up, or yaw, pitch and roll */
    int sign[3];
} ReadingLayout;

/* Where the config leaves it open, a phone sends x, y, z, w and lies with its top edge forward. Any other
 * tracker is read as w, x, y, z in our axes. */
bool reading_layout(const TrackerConfig *config, bool of_phone, ReadingLayout *layout, Error *error);

/* False for numbers that are no orientation. */
bool reading_convert(const ReadingLayout *layout, const double *numbers, size_t count, Rotation *rotation);
