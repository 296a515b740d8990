/* Changes to all the responses of a set, in place. */
#pragma once

#include "core/hrir_set.h"
#include "core/sound.h"

/* A line of the attribute Comment, which diffuse-field equalisation rewords. */
#define COMMENT_OF_NO_REFERENCE "No reference was divided out: the loudspeakers are still in these responses."

/* Divides by the area-weighted mean power of all directions and both ears, with a minimum-phase filter whose
 * boost is limited, and says so in the attributes. */
void equalise_diffuse_field(HrirSet *set);

/* Divides by that of another set, which has the same rate, and leaves the attributes. */
void divide_by_diffuse_field(HrirSet *set, const HrirSet *model);

HrirSet diffuse_field_copy(const HrirSet *set);
bool is_diffuse_field(const HrirSet *set); /* by its attributes */

/* Pads with zeros, or cuts with a short fade. Returns the share of the energy that was cut. */
double set_length(HrirSet *set, size_t taps);

/* Convolves each ear with its channel of `filter`, which has two and the set's rate. The responses grow. */
bool equalise_with_filter(HrirSet *set, const Sound *filter, Error *error);

/* Brings the mean energy of the two ears to 1 for the direction nearest the front. Returns the gain. */
double normalise_level(HrirSet *set);

void scale_level(HrirSet *set, double gain);
void invert_ear(HrirSet *set, size_t ear);
