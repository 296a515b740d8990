/* Keeps the host abreast of a run: each take, the time left, pauses, and faults to mend. */
#pragma once

#include "acquire/live/run.h"

typedef struct {
    double started_s, paused_s;
    double planned_s; /* what the takes so far should have taken */
} Watch;

RunWatcher watch_begin(Watch *watch);
