/* A reading from any sound level meter, beside the microphones, tells their sensitivity. */
#pragma once

#include "rig/rig.h"

/* Plays a warbling tone around 1 kHz, where every weighting reads the same, on one loudspeaker and as quietly
 * as the noise allows. Gives its level at each microphone. */
bool meter_play_tone(Rig *rig, const Config *config, size_t row, double heard_dbfs[2], Error *error);

/* Refuses a reading that no microphone could have. */
bool meter_full_scale(double reading_db, const double heard_dbfs[2], double full_scale_db_spl[2],
                      Error *error);
