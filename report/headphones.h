/* The page of measured headphones: each seating, and the filter that evens them out. */
#pragma once

#include "core/hrir_set.h"

bool headphones_page_write(const char *path, const HrirSet *seatings, Error *error);
