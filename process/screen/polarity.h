/* Responses that are upside down against the rest of their set. */
#pragma once

#include "core/hrir_set.h"

typedef struct {
    size_t examined; /* directions; of a very dense set, only a part */
    size_t opposed;  /* whose ears have opposite polarity */
    size_t reversed; /* with both ears upside down, against most others */
    Direction first_opposed, first_reversed;
    bool one_ear; /* the ears are opposed throughout, as by a microphone's wiring */
} Polarity;

/* `reversed`, unless it is NULL, has a flag for each row, which is set for those that count as that. */
Polarity polarity_of(const HrirSet *set, bool *reversed);
