/* The level of each loudspeaker in a run without a level calibration. Every run finds them anew, since a knob
 * may have been turned in the break. */
#pragma once

#include "acquire/live/soft_start.h"
#include "formats/session/session.h"

typedef struct {
    bool probed, warned;
    Audibility audibility;
    double raised_db; /* since takes were noisier than the probe */
} LoudspeakerLevel;

typedef struct {
    const Session *session;
    SoftStart start;
    LoudspeakerLevel *rows; /* of the table; NULL where all play at [sweep] level */
} Levels;

Levels levels_new(const Session *session, bool calibrated);
void levels_free(Levels *levels);

/* Probes a loudspeaker, unless that is done or needless. */
bool levels_find(Levels *levels, Rig *rig, SceneKind scene, size_t row, Error *error);

/* The same with a single probe, which settles nothing unless it is `clear`. */
bool levels_try(Levels *levels, Rig *rig, SceneKind scene, size_t row, bool *clear, Error *error);

/* The most that a take with this loudspeaker may have. See soft_start_level_dbfs() for `crowd_db`. */
double levels_dbfs(const Levels *levels, size_t row, double crowd_db);

/* The least of those on one output, for a sound that any of them may play. All must have been probed. */
double levels_of_output_dbfs(const Levels *levels, int output);

/* Turns down a loudspeaker whose take was far clearer than its probe, as after a turn of its knob, and turns
 * up one whose take was nearly too noisy. */
void levels_follow(Levels *levels, const Take *take);

/* The operator has been at the rig, so all must be probed again. */
void levels_forget(Levels *levels);
