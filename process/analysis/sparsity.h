/* What measuring only a sparse grid would cost a head that is known densely (Ben-Hur 2019, loudness
 * stability, eq. 10 and 11, and section 5.2). */
#pragma once

#include "core/sphere/grid.h"
#include "process/analysis/orders.h"
#include "process/loudness.h"

/* Shares of the true power. */
typedef struct {
    double aliasing, truncation;
    double total; /* found apart from those two, as the error integrated over the sphere */
} SparsityError;

typedef struct {
    int order; /* of the sparse fit */
    bool regularised;
    SparsityError errors[ALIGNMENTS][ANALYSIS_FREQUENCIES];

    /* Around the horizon: the dense fit cut to that order, and the grid upsampled by sh and by ear. */
    LoudnessChange truncated, sparse, sparse_aligned;
} Sparsity;

/* `orders` is that of `set`. A negative order is the one that the grid supports. */
bool sparsity_of(const HrirSet *set, const Head *head, const Orders *orders, const Grid *grid, int order,
                 Sparsity *sparsity, Error *error);
