/* Runs the chain on a session, and fills in the job's result. */
#pragma once

#include "jobs/chain/chain.h"
#include "jobs/jobs.h"

/* The session's config must already point at the session's copies. */
bool finish_session(const Session *stored, const ChainRequest *request, Result *result, Error *error);
