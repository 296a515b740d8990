/* From recordings or responses that were made elsewhere to a session folder. */
#pragma once

#include "acquire/import/import.h"
#include "formats/folder_draft.h"

/* Start `import` with its config, table and sweep. The folder is made only if all goes well. It is then open
 * as `session`, and locked until the draft is freed. `deconvolved` is for the chain's request. */
bool import_session(Import *import, ClockChoice clock, const char *folder, FolderDraft *draft,
                    Session *session, DeconvolvedTakes *deconvolved, Error *error);
