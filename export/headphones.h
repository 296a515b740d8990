/* A headphone filter, from any file that holds one. */
#pragma once

#include "core/hrir_set.h"

/* The filter as a set of one pair. `path` is a sound file with a channel for each ear or one for both,
 * measured headphones as SOFA, a folder that holds those, or a text file of AutoEq. */
bool headphones_read(const char *path, HrirSet *filter, Error *error);

/* From such a SOFA file or folder. */
bool headphones_read_seatings(const char *path, HrirSet *seatings, Error *error);

bool headphones_are_measured(const HrirSet *filter);

/* Measured headphones are made flat, so the HRTF must still have the ear's own resonance. */
void headphones_warn_of_dullness(const HrirSet *filter, const HrirSet *set);

/* AutoEq's filter keeps the ear's own resonance, so the HRTF must not bring it a second time. */
bool headphones_need_diffuse_field(const HrirSet *filter);

/* The responses grow by the filter's length. */
bool headphones_apply(const HrirSet *filter, HrirSet *set, Error *error);
