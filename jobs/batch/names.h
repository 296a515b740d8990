/* What the outputs of a batch are called. */
#pragma once

#include "core/strings.h"

/* One path in `folder` for each input, named after its file or its session. Namesakes get their folder's name
 * in front; it refuses where even that leaves two alike. */
bool batch_names(const StringList *inputs, const char *folder, const char *extension, StringList *outputs,
                 Error *error);
