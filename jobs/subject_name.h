/* Whose name a session gets where the request gives none. */
#pragma once

#include "formats/config/config.h"

/* Unless the config has a name: that of the session in `folder`, or else the folder's own. */
void subject_name_by_folder(Config *config, const char *folder);

/* The same for a session that is about to begin. Where a real one beside it has the config's name already, it
 * asks the operator. Sets `*given` if the name is then another than the config's. */
bool subject_name_for_new(Config *config, const char *folder, bool simulated, bool *given, Error *error);
