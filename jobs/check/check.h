/* The parts of `check`. */
#pragma once

#include "jobs/chain/setup.h"
#include "jobs/jobs.h"
#include "rig/rig.h"

/* Adds the plan, its cost and the calibrations, which needs no device. */
bool check_describe(const Setup *setup, json_t *json, Error *error);

/* Plays and names each loudspeaker, turns the table by +30 degrees and back, and asks for a tap on the left
 * microphone. */
bool check_walk(Rig *rig, const Config *config, bool calibrated, Result *result, Error *error);

/* Tells the input levels until the host's stop, or the end of `duration_s`. */
bool check_meter(Rig *rig, const Config *config, double duration_s, Result *result, Error *error);

double walk_level_dbfs(const Config *config);
