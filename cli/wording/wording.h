/* The terminal's words for what several commands show, and for what is shown while a job runs. */
#pragma once

#include "cli/fields.h"
#include "jobs/host.h"
#include "jobs/request.h"

void say_plan(const json_t *plan);
void say_devices(const json_t *devices);
void say_imported(const json_t *result);
void say_drift(const json_t *result);
void say_estimate(const json_t *result);
void say_verdict(const json_t *result);
void say_head(const char *label, const json_t *result);
void say_session(const Request *request, const json_t *result);

/* Returns false for the result of a single file. `describe` words a row, for the table to free. */
bool say_batch(const json_t *result, char *(*describe)(const json_t *file));

/* One display that is redrawn on a terminal, plain lines into a pipe, or JSON lines. */
void show_take(const json_t *take, const Grid *covered);
void show_meter(const json_t *levels);
