/* What is in the rig during the next sound. Only the simulator needs to be told. */
#pragma once

#include <stddef.h>

typedef enum {
    SCENE_SUBJECT,
    SCENE_EMPTY, /* both microphones at the centre */
    SCENE_CALIBRATOR_LEFT,
    SCENE_CALIBRATOR_RIGHT,
    SCENE_HEADPHONES,
    SCENE_TAP, /* on the microphone in the left ear */
} SceneKind;

/* The numbers and the attempt seed the noise, so a take sounds the same in whichever run it is made. */
typedef struct {
    SceneKind kind;
    size_t count;
    size_t numbers[64]; /* of the directions played, one for each channel, or of the headphones' seating */
    size_t attempt;     /* from 0 */
} Scene;
