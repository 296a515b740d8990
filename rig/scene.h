/* What is in the rig during the next sound. Only the simulator needs to be told. */
#pragma once

#include <stddef.h>

#include "core/posture.h"

typedef enum {
    SCENE_SUBJECT,
    SCENE_EMPTY, /* both microphones at the centre */
    SCENE_CALIBRATOR_LEFT,
    SCENE_CALIBRATOR_RIGHT,
    SCENE_HEADPHONES,
    SCENE_TAP, /* on the microphone in the left ear */
    SCENE_CUE, /* a free head or chair is being led, and nobody needs the recording */
} SceneKind;

typedef enum {
    SIGNAL_NONE,
    SIGNAL_SLOWER,
    SIGNAL_WHOLE,
    SIGNAL_AGAIN
} Signal; /* about a free chair's turn */

/* All zeros is silence, which asks for stillness. */
typedef struct {
    Posture call; /* to a step of the ritual */
    int turn;     /* 1 to the left, -1 to the right */
    int lean;     /* the crown: 1 away from the loudspeaker, -1 towards it */
    Signal signal;
} Cue;

/* The numbers and the attempt seed the noise, so a take sounds the same in whichever run it is made. */
typedef struct {
    SceneKind kind;
    size_t count;
    size_t numbers[64]; /* of the directions played, one for each channel, or of the headphones' seating */
    size_t attempt;     /* from 0 */
    Cue cue;
    size_t loudspeaker; /* the row that plays it */
} Scene;
