/* The three kinds of `calibrate`. Each writes into `folder`. */
#pragma once

#include "formats/config/config.h"
#include "jobs/jobs.h"

typedef struct {
    const Config *config;
    bool simulate;
    const char *folder;
    const char *output; /* -o, or NULL */
    bool by_meter;
} CalibrationJob;

bool calibrate_reference(const CalibrationJob *job, Result *result, Error *error);
bool calibrate_level(const CalibrationJob *job, Result *result, Error *error);
bool calibrate_headphones(const CalibrationJob *job, Result *result, Error *error);

#define MICROPHONES_TO_CENTRE                                                                                \
    "Put both microphones side by side at the head's centre, and leave the rig empty."
