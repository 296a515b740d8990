/* From a stored take to the responses of its loudspeakers. Measuring and processing both go this way. */
#pragma once

#include "acquire/deconvolve.h"
#include "formats/session/session.h"

Deconvolver *session_deconvolver(const Session *session);

/* The frame of each response that belongs to the take's origin. */
size_t response_origin_frame(double rate_hz);

/* The frame of the recording up to which the take is needed. */
double take_end_frame(const Session *session, const Take *take);

/* Both ears around the sweeps, with the repeats averaged and the level divided out. */
Sound take_crop(const Session *session, const Take *take, const Sound *recording);

/* Channel 2 * shot + ear, from RESPONSE_BEFORE_S before the origin to RESPONSE_AFTER_S after it. */
Sound take_responses(Deconvolver *deconvolver, const Take *take, const Sound *crop);

/* The same for a take on the disk. */
bool take_load_responses(const Session *session, Deconvolver *deconvolver, const Take *take, Sound *responses,
                         Error *error);
