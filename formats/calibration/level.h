/* What ties digital levels to sound pressure. A level in dBFS is that of a sine, with 0 at full scale. */
#pragma once

#include "formats/calibration/stamp.h"

typedef struct {
    Stamp stamp;
    bool known;
    double full_scale_db_spl[2]; /* the sound that gives 0 dBFS at each microphone's input */
    double loudest_dba; /* at the centre, at the loudest moment of the loudest loudspeaker's 0 dBFS sweep */
    double average_dba; /* the same over the whole sweep, for the noise dose */
} LevelCalibration;

bool level_exists(const char *folder);
bool level_read(const char *folder, LevelCalibration *level, Error *error);
bool level_write(const char *folder, const LevelCalibration *level, Error *error);
void level_free(LevelCalibration *level);
