/* Whether the ear that faces a source is the louder one. This holds for any head, with pinnae or without. */
#pragma once

#include "core/hrir_set.h"

typedef enum {
    SIDES_UNKNOWN, /* no direction lies far enough to one side */
    SIDES_RIGHT,
    SIDES_SWAPPED,
    SIDES_UNCLEAR,    /* the ears differ too little, or one is louder from both sides */
    SIDES_UNSHADOWED, /* the same, though the near ear is first */
} Sides;

Sides sides_of(const HrirSet *set);
