/* The room that a user has asked for. */
#pragma once

#include "process/room/listening.h"
#include "process/room/measured.h"

/* All zeros is none. */
typedef struct {
    const char *name;
    const ListeningRoom *made; /* NULL for the session's own, ... */
    const RoomTakes *measured; /* ... which the caller then reads */
} RoomChoice;

bool room_find(const char *name, RoomChoice *room, Error *error);

/* Adds it to `speakers`, which are responses of `head`, and grow. */
bool room_add(const RoomChoice *room, const HrirSet *head, HrirSet *speakers, Error *error);
