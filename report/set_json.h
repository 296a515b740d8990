/* A set of responses and its cues, as the page reads them: StoredSet in page/types.d.ts. */
#pragma once

#include <jansson.h>

#include "core/hrir_set.h"

json_t *set_json(const HrirSet *set, size_t most_samples);
