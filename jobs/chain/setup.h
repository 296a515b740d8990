/* All that `measure` and `check` can find wrong before a device is touched. */
#pragma once

#include "acquire/plan/route.h"
#include "calibration/store.h"

typedef struct {
    Config config;
    bool simulate;
    Route route;
    SweepSpacing spacing;
    Calibration calibration;
} Setup;

bool setup_read(const char *path, bool simulate, Setup *setup, Error *error);

/* Loads the config's calibrations. A resumed session keeps its own reference, and needs only the level. */
bool setup_load_calibration(Setup *setup, bool with_reference, Error *error);
bool setup_load_reference(Setup *setup, Error *error); /* that alone */

/* Gives overlapping sweeps the room that the reference's echoes need. Loading one does this too. */
void setup_space_for_reference(Setup *setup);

void setup_free(Setup *setup);
