/* The filter for a subject's measured headphones that suits the session's HRTF. `path` is their file, or a
 * folder that holds one. */
#pragma once

#include "core/hrir_set.h"

/* `measured` is what `hrtf` was fitted to, or NULL. */
bool headphones_for_fit(const char *path, const HrirSet *hrtf, const HrirSet *measured, HrirSet *filter,
                        Error *error);

/* The same for an HRTF that was read from `input`, which may lie in a session. */
bool headphones_for_file(const char *path, const char *input, const HrirSet *hrtf, HrirSet *filter,
                         Error *error);
