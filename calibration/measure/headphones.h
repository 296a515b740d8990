/* Measures headphones on the subject, through the ear microphones. */
#pragma once

#include "acquire/live/probe.h"
#include "core/hrir_set.h"
#include "formats/calibration/level.h"

typedef struct {
    Rig *rig;
    const Config *config;
    const LevelCalibration *level;
    const char *folder; /* for the raw takes */
    double level_dbfs;  /* set by headphones_find_level */
    double heard_dba;   /* at that level; NAN where the level is not calibrated */
    size_t takes;
} HeadphoneRun;

bool headphones_check(const Config *config, Error *error);

/* From 20 Hz, since headphones reach lower than loudspeakers do. */
Band headphones_band(const Config *config);

/* Starts very quietly, and rises towards [headphones] level only while the microphones show that the next
 * step stays under the limit. Without a level calibration they cannot show that, so it rises as the noise
 * demands. */
bool headphones_find_level(HeadphoneRun *run, Error *error);

/* Silent responses, a row for each seating. */
HrirSet headphones_new_set(const Config *config);

/* Fills one row. */
bool headphones_measure(HeadphoneRun *run, size_t seating, HrirSet *seatings, Error *error);
