/* The parts that the results of several jobs share. Each is added to `result` under its own name. */
#pragma once

#include <jansson.h>

#include "core/sphere/rigid_sphere.h"
#include "report/report.h"

void result_add_estimate(json_t *result,
                         const ErrorEstimate *estimate); /* null where the method gives none */
json_t *result_add_head(json_t *result, const Head *head);
void result_add_verdict(json_t *result, const Verdict *verdict);
