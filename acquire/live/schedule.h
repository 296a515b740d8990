/* What to play next. It depends on the journal alone. */
#pragma once

#include "acquire/live/recorder.h"

/* It has no good take, or was asked for again, its retakes are not used up, and it is not spared. */
bool target_is_pending(const Session *session, size_t target);

/* Overlapping is given up once the room has spoilt it twice. */
bool schedule_overlaps(const Session *session);

/* Whether route_opening() comes next. */
bool schedule_opens(const Session *session);

/* The next take, or false where none is left in the rounds that are open. */
bool schedule_next(const Session *session, bool may_overlap, TakeRequest *request);
bool schedule_from(const Session *session, size_t first, bool may_overlap, TakeRequest *request);

/* The targets that are pending, as a route of their own. */
Route schedule_remaining(const Session *session);
