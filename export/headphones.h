/* A headphone filter from a sound file, such as `calibrate headphones` writes. */
#pragma once

#include "core/hrir_set.h"

/* The filter as a set of one pair. The file has any rate, and a channel for each ear or one for both. */
bool headphones_read(const char *path, HrirSet *filter, Error *error);

/* The responses grow by the filter's length. */
bool headphones_apply(const HrirSet *filter, HrirSet *set, Error *error);
