/* Runs the chain on a session, and tells its results. */
#pragma once

#include "cli/command.h"
#include "jobs/chain/chain.h"

/* The session's config must already point at the session's copies. */
bool finish_session(const Session *stored, const ChainRequest *request, Result *result, Error *error);
