/* Finds a tracker's order of numbers, and how it sits on the head, from a few poses. Its world's z is up. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "core/sphere/direction.h"

/* What was meant by a quaternion that was read as w, x, y, z. `reordered` means that it came as x, y, z, w.
 * Means of readings, and angles between them, are the same in both orders. */
static inline Rotation rotation_in_order(Rotation read, bool reordered)
{
    return reordered ? (Rotation){read.z, read.w, read.x, read.y} : read;
}

typedef struct {
    bool known; /* or else the tracker is believed as it is */
    bool reordered;
    Rotation mount; /* from the head into the sensor */
} Mounting;

/* The ritual's poses, in their order. */
enum { RITUAL_FACING, RITUAL_NODDING, RITUAL_TURNED_LEFT, RITUAL_NODDING_THERE, RITUAL_POSES };

typedef enum {
    MOUNTING_FOUND,
    MOUNTING_WANTS_POSE, /* the next one */
    MOUNTING_UNMOVED,    /* the last pose is too near the one before */
    MOUNTING_MISFIT,     /* the poses are not the ritual's, in any order of numbers */
} MountingStatus;

/* From the first `count` poses. `mounting` changes only where it is found. */
MountingStatus mounting_find(const Rotation *poses, size_t count, bool order_is_open, Mounting *mounting);

/* The orientation of the head, in the tracker's world. */
Rotation mounting_apply(const Mounting *mounting, Rotation read);
