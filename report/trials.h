/* The sounds of the page's listening test: the same directions through two HRTFs. */
#pragma once

#include <jansson.h>

#include "core/hrir_set.h"

enum { TRIALS_SAMPLES = 250000 }; /* the most that they add to the page */

/* Asks only the questions for which both sets have the directions. NULL where that leaves none. */
json_t *trials_json(const HrirSet *own, const HrirSet *other);
