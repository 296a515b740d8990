#include "export/room.h"

#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "process/equalise.h"

#define LONGEST_S 1.0

bool room_find(const char *name, RoomChoice *room, Error *error)
{
    *room = (RoomChoice){string_same(name, "measured") ? "measured" : NULL};
    for (size_t i = 0; i < LISTENING_ROOMS; i++)
        if (string_same(name, listening_rooms[i].name))
            *room = (RoomChoice){listening_rooms[i].name, &listening_rooms[i]};
    return room->name ||
           REFUSE(error, "there is no {{option room}} '%s'; choose studio, living-room or measured", name);
}

bool room_add(const RoomChoice *room, const HrirSet *head, HrirSet *speakers, Error *error)
{
    if (attributes_get(&head->attributes, "Room"))
        return REFUSE(
            error, "these responses have a room already; leave out {{option room}}, or start from the HRTF");
    if (!hrir_set_check_size(speakers->count, (size_t)fmin(LONGEST_S * head->rate_hz, LIMIT_TAPS), error))
        return FAIL_AT(error, "with {{option room}}");
    SCOPED(hrir_set_free)
    HrirSet added =
        room->made ? listening_room_reflections(room->made, head, speakers->directions, speakers->count)
                   : measured_room_reflections(room->measured, head, speakers->directions, speakers->count);
    set_length(speakers, max_size(speakers->taps, added.taps));
    for (size_t i = 0; i < speakers->count * EARS; i++)
        for (size_t n = 0; n < added.taps; n++)
            speakers->samples[i * speakers->taps + n] += added.samples[i * added.taps + n];
    attributes_set(&speakers->attributes, "Room", "%s", room->name);
    return true;
}
