/* A job that the page asks for, as in {"job": "check", "operands": ["rig.ini"], "options": {"walk": ""}}. */
#pragma once

#include "jobs/jobs.h"

typedef struct {
    json_t *json; /* as above, with the "label" under which the page wants the outcome kept */
    JobRun *run;
    Request request;
} Order;

/* Refuses a job or an option that the page has no need of, and a path outside the folder. The page has no
 * say in `simulate`. */
bool order_read(const char *text, bool simulate, Order *order, Error *error);
void order_free(Order *order);
