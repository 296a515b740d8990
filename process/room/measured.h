/* The room in which a head was measured, put back behind its finished responses. */
#pragma once

#include "core/hrir_set.h"

#define ROOM_LEAD_S 0.012 /* before the direct sound, where the noise is measured */

/* Raw responses, with the loudspeaker and the microphones still in them. Each begins ROOM_LEAD_S before its
 * direct sound. */
typedef struct {
    HrirSet raw;
    double *windows_s; /* for each row: for how long after the direct sound the finished response has it */
} RoomTakes;

void room_takes_free(RoomTakes *takes);

/* As listening_room_reflections(). Each direction gets what the nearest take holds after its window and above
 * its noise, equalised as its direct sound is in `head`. The takes have the head's rate. */
HrirSet measured_room_reflections(const RoomTakes *takes, const HrirSet *head, const Direction *directions,
                                  size_t count);
