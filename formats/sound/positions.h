/* The loudspeaker that each channel of a sound file is meant for. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* The bits of a WAV file's channel mask. Front, rear, side and top; left, right and centre. */
typedef enum {
    POSITION_FL,
    POSITION_FR,
    POSITION_FC,
    POSITION_LFE,
    POSITION_RL,
    POSITION_RR,
    POSITION_FLC,
    POSITION_FRC,
    POSITION_RC,
    POSITION_SL,
    POSITION_SR,
    POSITION_TC,
    POSITION_TFL,
    POSITION_TFC,
    POSITION_TFR,
    POSITION_TRL,
    POSITION_TRC,
    POSITION_TRR,
    POSITIONS
} Position;

typedef struct {
    size_t count; /* 0 where the file does not place all its channels */
    Position of_channel[POSITIONS];
    bool ambisonic;
} Positions;

Positions positions_of_mask(unsigned long mask);

/* As the file states them, or as its format lays down. It must have been read before (sound/reader.h). */
Positions sound_positions(const char *path);
