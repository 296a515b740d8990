/* The first milliseconds of a raw response, before most of the room, and how they change between takes. */
#pragma once

#include "core/head/cue_set.h"
#include "impulse/measurement.h"

/* Of a measurement, with the loudspeaker and the microphones still in them. */
Cues direct_cues(const Measurement *measurement);

/* Of a source's reference, which it must have. */
Cues reference_cues(const Source *source, double rate_hz);

typedef enum { CHANGE_NONE, CHANGE_LEFT, CHANGE_RIGHT, CHANGE_BOTH, CHANGE_HEAD } ChangeKind;

typedef struct {
    ChangeKind kind;
    double ear_db;     /* by how much that ear has changed, or the more changed one */
    double turned_deg; /* of the head to its left, at least */
} Change;

/* Between two takes of one direction. The head is known to differ by up to `moved_deg`, which is no fault. */
Change change_between(const Measurement *before, const Measurement *after, double moved_deg);

static inline bool change_is_of_microphones(Change change)
{
    return change.kind != CHANGE_NONE && change.kind != CHANGE_HEAD;
}

const char *change_brief(Change change); /* for a headline */
const char *change_cure(Change change);
char *change_text(Change change); /* what was heard; the caller frees it */
