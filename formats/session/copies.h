/* The files that a config names and that processing needs, copied so that a session stands alone. */
#pragma once

#include "formats/session/session.h"

/* Copies the microphone corrections, and the output grid if that is a file. */
bool session_copy_inputs(const char *folder, const Config *config, Error *error);

/* Points the session's config at those copies. */
void session_use_copies(Session *session);

char *session_calibration_folder(const char *folder); /* the caller frees the path */
