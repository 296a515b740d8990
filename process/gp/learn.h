/* From SOFA files to a prior. */
#pragma once

#include "core/strings.h"

typedef struct {
    StringList used, skipped; /* paths */
    StringList credits;
} Learning;

/* `sources` are SOFA files and folders of them. A file that cannot be used is skipped with a warning.
 * `distance_m` is that of sofa_read(). */
bool prior_learn(const StringList *sources, double distance_m, const char *output, Learning *learning,
                 Error *error);

void learning_free(Learning *learning);
