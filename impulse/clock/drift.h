/* A recorder whose clock is not the player's stretches the sweep, and so smears the response. A drift of 1e-6
 * (1 ppm) means that the recorder is fast, and takes a million and one frames while a million are played. */
#pragma once

#include "impulse/sweep.h"

#define MOST_DRIFT 1.2e-3          /* video's pull-down is 1e-3 */
#define LOUDSPEAKER_SMEAR_S 0.0008 /* a crossover and a pinna can spread the top octaves by this much */
#define LEAST_DRIFT 1.5e-6         /* less cannot be told from none within a second */

/* Takes the smear out of a response whose ends are quiet. The sweep's start stays where it is. */
void drift_undo(double *response, size_t frames, const Sweep *sweep, double drift);

/* The drift that makes the direct sound around `arrival` most compact. NAN where that could as well be the
 * loudspeaker's own phase. */
double drift_of_response(const double *response, size_t frames, size_t arrival, const Sweep *sweep);
double drift_of_pulse(const double *response, size_t frames, size_t arrival,
                      const Sweep *sweep); /* a cable's */

/* By how much a drift spreads the arrival of the sweep's highest frequencies from that of the middle ones. */
double drift_smear_s(const Sweep *sweep, double drift);
