/* Where and when each sound came from. This is one step for every way of measuring. */
#pragma once

#include "acquire/takes.h"
#include "jobs/chain/outcome.h"

/* Gives the measurements their directions and their origins, and notes in the outcome what it has found.
 * Those that turn out wrong are set aside. `reader` reads the outcome's session. */
bool place_measurements(const TakeReader *reader, Measurements *good, Outcome *outcome, Error *error);

/* The part of that which gives the origins of an import or a free head. They depend on the directions, so
 * call it again where those have changed. */
void place_in_time(const Measurements *good, Outcome *outcome);

/* Drops the measurements whose takes no longer count, as after take_log_discard(). */
void keep_good_measurements(const TakeLog *log, Measurements *good);
