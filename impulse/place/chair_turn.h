/* What follows from a chair's path: whether the turn can be used, and where each of its sweeps came from. */
#pragma once

#include "core/turn.h"
#include "impulse/place/chair_path.h"

/* A little more than lies between two heights. The fit bridges that as well as it does those. */
#define CHAIR_WIDEST_GAP_DEG 45.0

/* A take that may as well lie on the other side of the ears' axis has far more doubt than the usual 2°. */
static inline bool chair_take_is_sure(const ChairTake *take)
{
    return take->doubt_deg < 10;
}

double chair_turned_deg(const ChairPath *path, Way way);   /* negative where it went the other way */
double chair_step_deg(const ChairPath *path, size_t take); /* for each sweep since the take before it */
bool chair_began_facing(const ChairPath *path);            /* and at rest */
double widest_gap_deg(const double *azimuths_deg, size_t count);

/* FAULT_NONE, or one of the FAULT_TURN ones. A `leeway` under 1 tightens the limits by that factor. */
Fault chair_turn_fault(const ChairPath *path, Way way, double leeway);

/* Gives a take's measurement its direction, and the azimuth of each frequency. */
void chair_direct(const ChairPath *path, size_t take, const Sweep *sweep, Measurement *measurement);
