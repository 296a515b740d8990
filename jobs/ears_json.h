/* The direct sound at both ears, small enough for a front end to draw as it comes. */
#pragma once

#include <jansson.h>

#include "core/sound.h"

/* Adds "step_s" with the samples "left" and "right", from just before `arrival_frame`. */
void ears_add_responses(const Sound *ears, long arrival_frame, json_t *json);

/* Adds "hz" with "left_db" and "right_db". These are against `reference`, unless that is NULL. Returns by how
 * much the left ear is louder below 1.5 kHz, where the pinnae hardly differ. */
double ears_add_spectra(const Sound *ears, long arrival_frame, const Sound *reference, long reference_frame,
                        json_t *json);
