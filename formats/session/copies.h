/* The copies that let a session be processed on any machine, and the journal's record of its inputs. */
#pragma once

#include "formats/session/session.h"

char *session_calibration_folder(const char *folder); /* the caller frees it */

/* Copies the microphones' files and an output grid that is a file. The journal gets their checksums, the way
 * to the config, and whether the subject is named by --subject. */
bool session_copy_inputs(Session *session, const Config *config, bool subject_given, Error *error);

/* Points the session's config at those copies. */
void session_use_copies(Session *session);

/* Refuses one of them that has changed. `flag` is the option of `process` that can stand in for it. */
bool session_check_copy(const Session *session, const char *path, const char *flag, Error *error);

bool session_subject_was_given(const Session *session);
void session_rename_subject(Session *session, const char *name); /* in memory; it counts as given */

/* The config of the last `measure`, as seen from the present working folder. The caller frees it. */
char *session_config_path(const Session *session);
