/* What [output] asks of the fit, with its files loaded. */
#pragma once

#include "formats/config/config.h"
#include "process/upsample.h"

typedef struct {
    Grid grid;
    Prior prior;
    UpsampleOptions options;
} FitRequest;

bool fit_request_load(const Config *config, FitRequest *request, Error *error);
void fit_request_free(FitRequest *request);
