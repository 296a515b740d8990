/* Judges takes, one by one and against each other. */
#pragma once

#include "acquire/observe.h"
#include "formats/calibration/reference.h"
#include "formats/session/session.h"

#define CLIPPING_LEVEL 0.99

typedef struct {
    const Session *session;
    const Reference *reference; /* NULL without one */
    bool head_absent;           /* the reference itself is being measured */
} Judge;

/* The first thing that is wrong with one loudspeaker's responses, as far as the takes so far can tell.
 * An anchor's timing and level are left to its comparison. */
Fault judge_responses(const Judge *judge, const Shot *shot, const Observation *seen, bool burst,
                      bool is_anchor);

/* When a loudspeaker's sound should reach the centre, from the reference or else from the table. */
double judge_expected_delay_s(const Judge *judge, size_t loudspeaker);

/* The median by which the earlier ear is reached later than that. */
double judge_common_delay_s(const Judge *judge);

/* Looks back over good takes for a fault that only the whole session shows: FAULT_ARRIVAL or FAULT_MIRRORED.
 * Lists their targets, for which there must be room, and returns how many there are. */
size_t judge_in_hindsight(const Judge *judge, Fault fault, size_t *targets);
