/* Repeats a finished direction. That ties a new stream's latency to the old takes where there is no loopback,
 * and shows whether the table, the gains and the subject are still as they were. */
#pragma once

#include "acquire/direct_sound.h"
#include "acquire/live/recorder.h"

/* The `rank`th nearest target, from 0, whose good take is to stay. False where there is none. */
bool repeat_check_choose(const Recorder *recorder, size_t rank, size_t *target);

typedef struct {
    double likeness;        /* from 0 to 1 */
    double level_change_db; /* of the ear that has changed more, either way */
    double later_frames;    /* by which the new take's origin must move for the two to coincide */
    Change change;          /* which also heeds the highs */
} Match;

bool repeat_check_compare(const Recorder *recorder, const Take *take, const Measurement *repeat, Match *match,
                          Error *error);
