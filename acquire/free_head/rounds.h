/* The takes of a live free head, as its solver needs them. A round lasts for as long as the run and the
 * loudspeaker stay the same, and opens with the ritual. */
#pragma once

#include "formats/session/session.h"
#include "impulse/place/solve.h"

/* The index of the first take in the round that a take on this loudspeaker would now join or begin. */
size_t free_head_round_start(const Session *session, size_t loudspeaker);

/* The last take from `first` up to `end` that holds this step of the ritual with a still head, or NULL. */
const Take *free_head_find_ritual(const Session *session, size_t first, size_t end, Posture posture);

/* What the journal holds of any free head's take. Its number is its index. */
PosedTake free_head_posed(const TakeLog *log, size_t index);

/* Those from the take `first` on that the ritual has opened. There may be none. */
FreeHead free_head_rounds(const Session *session, size_t first);
