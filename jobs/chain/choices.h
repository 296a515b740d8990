/* Choices are the flags of `process` that stand for keys of the config. They are kept with the results, as
 * {"FLAG": {"value": ..., "config": what the key was}}, so that they last through a retake. */
#pragma once

#include "formats/calibration/reference.h"
#include "formats/config/sections.h"
#include "formats/session/session.h"
#include "jobs/request.h"

/* Sets those of the request in the config, and adds them to `choices`. */
bool choices_apply(const Request *request, Config *config, json_t *choices, Error *error);

/* Makes the choices of the stored results again, but for keys that the config has changed since. */
void choices_recall(Session *session, json_t *choices);

/* Opens a session so that the chain makes the stored results again. */
bool choices_reopen(const char *folder, Session *session, json_t *choices, Error *error);

/* Warns of each that had no effect on a session that has been processed. `reference` may be NULL. */
void choices_warn_idle(const Session *session, const Reference *reference, const json_t *choices);
