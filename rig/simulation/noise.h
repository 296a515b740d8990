/* What the microphones pick up while nothing plays. */
#pragma once

#include <stdbool.h>

#include "core/random.h"
#include "core/sound.h"

/* Both add to two ears. They count from the frame `origin`, so that they lie alike on a sweep whatever the
 * latency is. */

/* Ventilation and traffic: the octaves fall by about 5 dB each above 40 Hz, and the level surges a little. */
void noise_add_rumble(Sound *ears, size_t origin, double level_dbfs, bool head_absent, Random random);

/* The mains and its harmonics, of which the right cable picks up 3 dB less. */
void noise_add_hum(Sound *ears, size_t origin, double level_dbfs, double mains_hz, Random random);
