/* Whether a free head's tracker sends w, x, y, z or x, y, z, w, where nobody has said so. Read in the wrong
 * order, a nod mostly looks like a turn, or a turn like a roll. For the mountings where neither does, the
 * delays between the ears decide. */
#pragma once

#include "impulse/place/solve.h"

/* Whether the head has looked down between these two poses, rather than turned. */
bool order_sees_nod(Rotation facing, Rotation nodding, double least_deg);

/* Each holds the same one round, which has been begun, in one of the orders. */
bool order_prefers_other(const FreeHead *as_read, const FreeHead *other);
