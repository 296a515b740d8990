/* The takes of a live free head, as its solver needs them. A round lasts for as long as the run and the
 * loudspeaker stay the same, and opens with the ritual. */
#pragma once

#include "formats/session/session.h"
#include "impulse/free_head/solve.h"
#include "impulse/source.h"

/* The index of the first take in the round that a take on this loudspeaker would now join or begin. */
size_t free_head_round_start(const Session *session, size_t loudspeaker);

/* The last take from `first` up to `end` that holds this step of the ritual with a still head, or NULL. */
const Take *free_head_find_ritual(const Session *session, size_t first, size_t end, Posture posture);

/* Solves the rounds from the take `first` on. `indices` gets the index of each of the solver's takes. */
bool free_head_solve_rounds(const Session *session, size_t first, FreeHead *head, size_t *indices,
                            Error *error);

/* Gives the takes their final directions, and takes out the changes of distance, in memory only. Does
 * nothing to any other kind of session. Call it once. */
bool free_head_place_takes(Session *session, const Source *sources, double *doubt_deg, Error *error);
