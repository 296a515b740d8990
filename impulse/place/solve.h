/* Finds how the tracker sits, where the loudspeaker stands and how the yaw drifts, from the delays between
 * the ears (after Reijniers et al. 2020). Those leave open the rotation about the axis through the ears, and
 * a mirror image. The ritual settles both. */
#pragma once

#include "core/error.h"
#include "impulse/place/round.h"

typedef struct {
    Direction direction;
    double distance_m;
    double leaned_m; /* how much of the way the neck has taken off */
    bool stray;      /* its delay does not fit its pose */
} PlacedTake;

typedef struct {
    size_t count, round_count;
    PosedTake *takes;
    Round *rounds; /* each has been begun; the solver improves them */

    /* From free_head_solve(). */
    PlacedTake *placed; /* for each take */
    double miss_s;      /* of the delays from the model, as a robust standard deviation */
    double misfit;      /* the sum of the squared residuals, each in its usual spread */
    double doubt_deg;   /* the expected error of a direction */
} FreeHead;

/* Whether the head turns the other way in the poses than in the sound. A world whose z points down does that,
 * and so do swapped ears. No sound tells the two apart. */
bool free_head_is_mirrored(const FreeHead *head);

/* Refuses delays that contradict the poses. Few takes are no fault: the ritual then counts for more. */
bool free_head_solve(FreeHead *head, Error *error);

/* Keeps the ritual, the last take and an even sample of the others, for a solution between two takes. */
void free_head_thin(FreeHead *head);
void free_head_free(FreeHead *head);
