/* Hears whether a relay is stuck on. Many boards cannot be read back, and none sees a welded contact. */
#pragma once

#include "acquire/live/recorder.h"

#define RELAY_TEST_S 0.2
enum { TAKES_BETWEEN_RELAY_TESTS = 25 };

/* After the first take of a run, then now and then, and when the run is `ending`. */
bool relay_test_is_due(const Recorder *recorder, size_t takes_in_run, bool ending);

/* Plays a short sweep with every relay open. If it is heard, the takes since the last test are withdrawn, to
 * be made again on --resume, and the call fails. */
bool relay_test(Recorder *recorder, Error *error);
