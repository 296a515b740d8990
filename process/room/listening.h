/* A room to listen in, heard through one's own head. Without one, sound on headphones stays in the head. */
#pragma once

#include "core/hrir_set.h"

typedef struct {
    const char *name;
    double size_m[3], seat_m[3]; /* see core/room/box.h */
    double reverberation_s;
    double distance_m; /* of the loudspeakers */
} ListeningRoom;

enum { ROOM_STUDIO, ROOM_LIVING, LISTENING_ROOMS };

extern const ListeningRoom listening_rooms[LISTENING_ROOMS];

/* What the room adds to a loudspeaker at each of `directions`: early reflections through the head's nearest
 * responses, and a tail with its coherence between the ears. They have the head's rate, level and time
 * origin, and hold no direct sound. A direction always gets the same. */
HrirSet listening_room_reflections(const ListeningRoom *room, const HrirSet *head,
                                   const Direction *directions, size_t count);
