/* The subject's headphones, for listening in a report. */
#pragma once

#include "core/hrir_set.h"

/* `path` is a file of measured headphones, or a folder that holds one. `measured` may be NULL. */
bool report_headphones(const char *path, const HrirSet *hrtf, const HrirSet *measured, HrirSet *filter,
                       Error *error);
