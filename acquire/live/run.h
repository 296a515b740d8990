/* Runs a session on a rig until no take is left. */
#pragma once

#include "formats/calibration/level.h"
#include "formats/calibration/reference.h"
#include "formats/session/session.h"
#include "impulse/measurement.h"
#include "rig/rig.h"

/* Whoever shows the run to the operator. Any of the functions may be NULL. */
typedef struct {
    void *context;
    void (*took)(void *context, const Session *session, const Take *take, const Measurements *found);

    /* Called in silence before each take; it is where the operator pauses. */
    bool (*between)(void *context, Rig *rig, Error *error);

    /* Whether `between` will pause, in which case the table must not move before it. */
    bool (*pausing)(void *context);

    /* The takes are made, and the table is about to turn far back. Returns when it may. */
    bool (*release)(void *context, Rig *rig, Error *error);

    /* Several directions in a row have failed for good. Returns whether the operator has mended something. */
    bool (*mend)(void *context, Rig *rig, Fault fault);

    /* What a cue asks of the subject, in words. */
    void (*instruct)(void *context, const Rig *rig, const char *text);
} RunWatcher;

typedef struct {
    const Reference *reference;    /* or NULL */
    const LevelCalibration *level; /* or NULL */
    bool head_absent;
    bool
        unchecked; /* go on even if a finished direction no longer sounds as it did, or the rig seems wrong */
    RunWatcher watcher;

    /* Fills in the directions and the error of a fit of the takes so far. Needed with [plan] target. */
    bool (*fit)(const Session *session, const Reference *reference, FitRecord *fit, Error *error);
} RunOptions;

typedef struct {
    double audio_s;
    double guided_s; /* for how long a free head was led, on the stream's clock */
    double seated_s; /* from the first sound to the last, likewise */
    size_t given_up; /* directions whose retakes ran out */
    bool checked;    /* in a way that `unchecked` bears on */
} RunOutcome;

/* Whether a run would do anything. */
bool run_is_needed(const Session *session);

/* Refuses a plan whose takes would be too large to hold. */
bool run_check_size(const Config *config, const Route *route, const SweepSpacing *spacing, Error *error);

/* That, and one that would not fit into `folder`. */
bool run_check_room(const Config *config, const Route *route, const SweepSpacing *spacing, const char *folder,
                    Error *error);

/* Creates a session for the route, with its sweep, in an existing folder. */
bool run_prepare(const char *folder, const Config *config, bool simulated, const Route *route,
                 SweepSpacing spacing, Error *error);

/* Gives the session a new sweep, if the config asks for another duration. */
bool run_follow_duration(Session *session, const Config *config, SweepSpacing spacing, Error *error);

/* The rig must have been opened with `config`, which the session adopts. However the run ends, the journal
 * holds every finished take and where the table stands. */
bool run_session(Session *session, const Config *config, Rig *rig, const RunOptions *options,
                 RunOutcome *outcome, Error *error);
