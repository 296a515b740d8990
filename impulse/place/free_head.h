/* Where each sound came from, for a head that moves freely before a loudspeaker. */
#pragma once

#include "impulse/place/solve.h"

/* Solves it, and then asks the times of arrival. They give the true distances, and show an opening nod that
 * went up. */
bool free_head_place(FreeHead *head, Error *error);
