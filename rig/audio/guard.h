/* Calls into the audio libraries, which chatter on standard error and hang when their server dies. */
#pragma once

#include "core/error.h"

/* Runs `call` on a thread of its own. Fails after `timeout_s`. The call may then still be running, so its
 * argument must never be freed, and every later call fails at once. */
bool guard_call(void (*call)(void *argument), void *argument, double timeout_s, Error *error);
