/* The turns of a free chair in a session's takes. */
#pragma once

#include "formats/session/take_log.h"

typedef struct {
    const Take *first;
    size_t count;
} TurnTakes;

/* The takes of the turn to which the one at `index` belongs. */
TurnTakes turn_takes(const TakeLog *log, size_t index);

double turn_period_s(TurnTakes turn); /* from one sweep to the next, as a rule */
