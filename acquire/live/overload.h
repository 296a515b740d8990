/* A level calibration cannot know of an amplifier that was turned up since, but the ears' microphones can. */
#pragma once

#include "acquire/live/recorder.h"
#include "formats/calibration/level.h"

#define OVERLOAD_PILOT_S 0.3

/* Plays one loudspeaker briefly and 20 dB down, and fails where the session's level would be far over the
 * limit. */
bool overload_pilot(Recorder *recorder, const LevelCalibration *level, size_t target, Error *error);

/* Fails where a take was far over the limit. */
bool overload_check(const Session *session, const LevelCalibration *level, const Take *take, Error *error);
