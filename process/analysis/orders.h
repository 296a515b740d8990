/* How an HRTF's energy spreads over the orders of its harmonics (Ben-Hur 2019, eq. 18 and 19), or over the
 * angular frequencies of a ring (Ajdler 2008, eq. 3). */
#pragma once

#include "core/hrir_set.h"
#include "core/signal/matrix.h"
#include "core/sphere/rigid_sphere.h"

typedef enum { ALIGN_NONE, ALIGN_EAR, ALIGN_TIME, ALIGNMENTS } Alignment;

enum { ANALYSIS_FREQUENCIES = 21 };

typedef struct {
    bool on_ring, regularised;
    int order;
    size_t frequency_count;
    double frequencies_hz[ANALYSIS_FREQUENCIES]; /* third octaves from 200 Hz, below half the rate */

    /* A row for each harmonic, and the columns of spectra_at(). */
    Matrix coefficients[ALIGNMENTS];
} Orders;

/* A negative order is chosen from the directions. A ring gets all the angular frequencies that it has. */
Orders orders_of(const HrirSet *set, const Head *head, int order);
void orders_free(Orders *orders);

/* The power of both ears at one frequency, in some rows of a matrix with those columns. */
double orders_power(const Matrix *coefficients, size_t first_row, size_t end_row, size_t frequency);

/* Each order's share of the energy of both ears, for the caller to free. */
double *orders_shares(const Orders *orders, Alignment alignment, size_t frequency);

/* The lowest order that holds `share` of the energy, together with those below it. */
int orders_holding(const Orders *orders, Alignment alignment, size_t frequency, double share);
