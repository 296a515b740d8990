/* Takes that the rest of their set contradicts: filed under a wrong direction, or spoilt in one ear or both.
 */
#pragma once

#include "core/head/usual_head.h"

typedef struct {
    size_t take;
    double miss_db; /* from what its neighbours predict */

} Contradiction;

typedef struct {
    size_t count;
    Contradiction *items; /* the worst first */
} Contradictions;

/* `directions` are those that the takes are held to have come from. */
Contradictions contradictions_find(const CueSet *set, const Direction *directions, Pinnae pinnae);
void contradictions_free(Contradictions *found);
