/* Changes to all the responses of a set, in place. */
#pragma once

#include "core/hrir_set.h"

/* Divides by the area-weighted mean power of all directions and both ears, with a minimum-phase filter whose
 * boost is limited. */
void equalise_diffuse_field(HrirSet *set);

/* Pads with zeros, or cuts with a short fade. Returns the share of the energy that was cut. */
double set_length(HrirSet *set, size_t taps);
