/* One subject's files, made from the session's takes. */
#pragma once

#include "formats/json.h"
#include "jobs/request.h"

/* A task of a batch, whose options are the Database. It gives the subject's `id`, `record` and `state`:
 * made, unchanged or left-out. A record has the overview's `row`, and for a subject who is not left out, the
 * `rig` and the `fit` in words, any `credits`, and the checksum of each of the `files`. */
bool publish_subject(const Request *request, const char *session, const char *id, const void *database,
                     json_t *json, Error *error);
