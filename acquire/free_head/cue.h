/* The tones that guide a subject who cannot watch a screen. The manual says what each means. */
#pragma once

#include "acquire/live/recorder.h"

typedef struct {
    double start_s, length_s; /* on the stream */
} CueTime;

/* Plays a scene's cue for one beat of the guidance, which is longer for the ritual's calls. `level_dbfs` is
 * the sweep's, and the cue stays below it. */
bool cue_play(Recorder *recorder, Scene scene, double level_dbfs, CueTime *time, Error *error);
