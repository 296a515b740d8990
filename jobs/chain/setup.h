/* All that `measure` and `check` can find wrong before a device is touched. */
#pragma once

#include "acquire/plan/timing.h"
#include "calibration/store.h"

typedef struct {
    Config config;
    bool simulate;
    Route route; /* an automatic one is only each loudspeaker once, until setup_plan() */
    SweepSpacing spacing;
    Calibration calibration;
    Readiness readiness;
} Setup;

bool setup_read(const char *path, bool simulate, Setup *setup, Error *error);

/* Loads the config's calibrations. A resumed session keeps its own reference, and needs only the level. */
bool setup_load_calibration(Setup *setup, bool with_reference, Error *error);
bool setup_load_reference(Setup *setup, Error *error); /* that alone */

/* Once the calibrations are there: fits the sweeps to the room, and then an automatic plan to the sweeps. */
bool setup_plan(Setup *setup, Error *error);
void setup_fit_sweeps(Setup *setup); /* only the first of these */

/* In place of that, for a session that goes on. */
void setup_follow_session(Setup *setup, const Session *session);

void setup_free(Setup *setup);
