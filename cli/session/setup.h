/* All that `measure` and `check` can find wrong before a device is touched. */
#pragma once

#include "acquire/route.h"
#include "calibration/store.h"
#include "process/upsample.h"

typedef struct {
    Config config;
    bool simulate;
    Route route;
    Timing timing;
    Calibration calibration;
} Setup;

bool setup_read(const char *path, bool simulate, Setup *setup, Error *error);

/* Loads the config's calibrations. A resumed session keeps its own reference, and needs only the level. */
bool setup_load_calibration(Setup *setup, bool with_reference, Error *error);

void setup_free(Setup *setup);

/* What [output] asks of the fit, with its files loaded. */
typedef struct {
    Grid grid;
    Prior prior;
    UpsampleOptions options;
} FitRequest;

bool fit_request_load(const Config *config, FitRequest *request, Error *error);
void fit_request_free(FitRequest *request);
