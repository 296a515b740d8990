/* The columns of a population as complex cells, in bands that are regressed apart: each frame of the levels
 * (process/gp/cells.h), and last the cues. A notch that moves with the direction turns a cell's phase, so a
 * complex covariance follows it. */
#pragma once

#include "core/signal/matrix_single.h"
#include "process/gp/cells.h"
#include "process/gp/population.h"

enum { BAND_MOST_ORDERS = 17 };

typedef struct {
    size_t first, count; /* the columns */
    size_t orders;       /* finer ripple than this is not shared between heads */
    bool cues;
    Single *transform; /* [column][order] */
} Band;

typedef struct {
    Cells cells;
    size_t count;
    Band *bands;
} Bands;

Bands bands_new(const Population *population);

/* Takes `rows` rows of the band's columns. The cell of row i and order q goes to cells[q * stride + i]. */
void band_analyse(const Band *band, const float *columns, size_t rows, Single *cells, size_t stride);

/* From cells[band][BAND_MOST_ORDERS] to all columns. */
void bands_synthesise(const Bands *bands, const Single *cells, double *columns);

void bands_free(Bands *bands);

/* The factor on the covariance of two sites, which hides what few heads show only by chance (localisation,
 * Houtekamer and Mitchell 2001). It narrows as more directions are measured. */
double localisation(double distance, bool same_ear, size_t directions);
