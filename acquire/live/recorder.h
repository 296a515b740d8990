/* Makes one take: plays, records, saves and checks it. */
#pragma once

#include "acquire/live/levels.h"
#include "acquire/live/stream_clock.h"
#include "acquire/review.h"
#include "rig/rig.h"

typedef struct TakeRequest TakeRequest;

typedef struct {
    Session *session;
    Rig *rig;
    TakeReader reader;
    Levels levels;
    StreamClock clock;
    Rotation north, mount; /* the tracker's own zero, and how it sits on the head */
    double audio_s;        /* of the sweeps and tails so far */

    /* Called once the rig is free, before a take is saved and checked. May be NULL. */
    void (*recorded)(void *context, const TakeRequest *request);
    void *context;
} Recorder;

struct TakeRequest {
    size_t count;
    size_t targets[LIMIT_OVERLAPPING]; /* at one angle of the table, where it must stand */
    double level_dbfs;                 /* of all together */
    size_t attempt;
    bool is_repeat_check, is_closing;
    const Loudspeaker *next;    /* of the following take, unless this one fails; NULL where unknown */
    const Target *then;         /* that take's first, likewise */
    struct TableMotion *motion; /* where the table is passing that angle instead; else NULL */
    Posture posture;            /* of a free head ... */
    Direction seen;             /* ... and where it has the loudspeaker, as far as is known */
    ChairRecord chair;          /* of a free chair, which has `seen` too */
};

static inline bool recorder_has_free_head(const Recorder *recorder)
{
    return config_has_free_head(&recorder->session->config) && !recorder->reader.head_absent;
}

static inline SceneKind recorder_scene(const Recorder *recorder)
{
    return recorder->reader.head_absent ? SCENE_EMPTY : SCENE_SUBJECT;
}

/* Without a level calibration, finds how loud a loudspeaker must be, unless that is known. */
bool recorder_find_level(Recorder *recorder, size_t row, Error *error);

/* Tries that with one probe at the start level, for a table's motor may drown it. */
bool recorder_try_level(Recorder *recorder, size_t row, bool *clear, Error *error);

/* Finds that of each loudspeaker of a request, and lowers its level to what the loudest of them needs. */
bool recorder_soften(Recorder *recorder, TakeRequest *request, Error *error);

/* The subject faces forward now. */
bool recorder_zero_tracker(Recorder *recorder, Error *error);

/* Returns when the recording is on the disk. The caller adds the take to the journal, and frees it. */
bool recorder_take(Recorder *recorder, const TakeRequest *request, Take *take, Measurements *found,
                   Error *error);

/* How long to listen after a sweep has been sent. */
double recorder_wait_s(const Recorder *recorder);

/* The level at which a take's sweeps played, all together. */
double take_total_level_dbfs(const Session *session, const Take *take);
