/* Placing the takes of a free chair, whether they were imported or made live. */
#pragma once

#include "acquire/takes.h"
#include "jobs/chain/outcome.h"

/* Finds each azimuth from the sound. A turn that cannot be used fails with all its takes. */
void place_chair(const TakeReader *reader, Measurements *good, Outcome *outcome);

/* The sweeps play on whatever happens, so a spoilt one is no failure where its turn is whole without it. */
void chair_spare_spoilt_takes(Session *judged);
