/* Waiting that Ctrl-C cuts short. */
#pragma once

#include "core/error.h"

/* Fails once interrupt_requested(). */
bool not_interrupted(Error *error);

/* Returns when clock_now_s() has reached `moment_s`, or fails within milliseconds of an interrupt. */
bool wait_until(double moment_s, Error *error);
