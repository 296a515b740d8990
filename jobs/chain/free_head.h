/* The directions of a free head's takes, live or imported, from its poses and their onsets. */
#pragma once

#include "jobs/chain/outcome.h"

/* Gives each take of the outcome its direction and its `nearer_db`, and sets aside those that fit no pose. */
bool place_free_head(Outcome *outcome, Error *error);
