/* How good a fit expects itself to be, in words and in JSON. */
#pragma once

#include <jansson.h>

#include "process/estimate.h"

/* Prints the estimate and adds it to `result` as "estimate", which is null where the method gives none. */
void say_estimate(const ErrorEstimate *estimate, json_t *result);
