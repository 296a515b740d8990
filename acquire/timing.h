/* When each sweep plays, and for how long each take is recorded. */
#pragma once

#include "acquire/sweep.h"
#include "formats/session/session.h"

/* The part of each response that is kept, around its take's origin. It holds a loudspeaker at 10 m. */
#define RESPONSE_BEFORE_S 0.02
#define RESPONSE_AFTER_S 0.1

/* Before each arrival lie the window's lead, and before that a stretch in which the noise is measured. */
#define WINDOW_LEAD_S 0.002
#define NOISE_ZONE_S 0.01

Band config_band(const Config *config);

/* The window's length after the arrival, unless a reflection comes earlier. */
double config_window_s(const Config *config);

/* Picks the quickest way to play `most_together` loudspeakers: overlapping (Dietrich 2013) or in turn. */
Timing timing_choose(const Config *config, size_t most_together);

/* From the start of a take's first sweep to the end of its last, for one repeat. */
size_t timing_span_frames(const Timing *timing, size_t sweep_frames, size_t together);

/* How many of those sweeps sound at one moment. */
size_t timing_concurrent(const Timing *timing, size_t sweep_frames, size_t together);

/* The sweeps and tails of one take. */
double timing_take_s(const Config *config, const Timing *timing, size_t together);
