/* What is said of [plan] target. Both do nothing without one. */
#pragma once

#include "jobs/chain/setup.h"

bool say_forecast(const Setup *setup, json_t *json, Error *error);
void say_target_outcome(const Session *session, json_t *json);
