/* The transfer functions of a set at frequencies of the caller's choice. */
#pragma once

#include "core/hrir_set.h"
#include "core/signal/fft.h"
#include "core/signal/matrix.h"

/* A row for each direction, [ear][frequency] as Complex. Above half the set's rate they are 0. */
Matrix spectra_at(const HrirSet *set, const double *frequencies_hz, size_t count);

/* One ear's values in one row of such a matrix. */
static inline Complex *ear_spectrum(const Matrix *spectra, size_t row, size_t ear)
{
    return (Complex *)matrix_row(spectra, row) + ear * (spectra->columns / 2 / EARS);
}
