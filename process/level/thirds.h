/* Levels of a response in thirds of an octave, and filters that change them. The bands overlap, a twelfth
 * of an octave apart, so that they stand for any other way of drawing them. */
#pragma once

#include "core/hrir_set.h"
#include "core/signal/matrix.h"

typedef struct {
    size_t first, centre, last; /* bins */
} Third;

typedef struct {
    size_t taps, size; /* of the responses, and of their transform */
    double bin_hz;
    size_t count;
    Third *bands;
} Thirds;

/* Bands narrower than `least_width_hz` are widened to it. */
Thirds thirds_new(size_t taps, double rate_hz, double least_width_hz);
void thirds_free(Thirds *thirds);

void thirds_measure(const Thirds *thirds, const double *response, double *levels_db);
Matrix thirds_of_set(const Thirds *thirds, const HrirSet *set); /* a row for each response */

/* The gain that leaves an excess up to the knee as it is, and bends a greater one to stay under the limit. */
double compression_db(double excess_db, double knee_db, double limit_db);

/* Filters in place, with minimum phase, so that nothing comes before the onset. */
void thirds_apply(const Thirds *thirds, const double *gains_db, double *response);

/* Lowers each band by about its depth, with the least change to the rest that the response's length allows.
 * Unlike a filter it has no tail to be cut off, but it also rings before the onset. */
void thirds_notch(const Thirds *thirds, const double *depths_db, const double *response, double *notched);
