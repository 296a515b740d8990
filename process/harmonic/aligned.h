/* Harmonic fits of spectra from which a delay has been taken out (Ben-Hur 2019, eq. 14 to 17).
 * Delays are matrices in seconds, with a row for each direction and a column for each ear. */
#pragma once

#include "core/head/delays.h"
#include "core/hrir_set.h"
#include "core/sphere/harmonic_fit.h"

/* When each response begins (section VII). */
Matrix onset_delays(const HrirSet *set);

/* A transform long enough that no response wraps around when it moves from one delay to another. */
size_t aligned_size(const HrirSet *set, const Matrix *delays, const Matrix *other_delays);

/* A row for each direction, [ear][bin] as Complex, advanced by the delays unless those are NULL. */
Matrix aligned_spectra(const HrirSet *set, const Matrix *delays, size_t size);

/* The reverse, into the set's rows from `first` on; `delays` has all its rows. Spoils `spectra`. */
void aligned_restore(Matrix *spectra, const Matrix *delays, size_t size, HrirSet *set, size_t first);

/* Fits the aligned spectra of `sparse`, and fills `dense` from the fit. */
void aligned_interpolate(const HarmonicFitter *fitter, const HrirSet *sparse, const Matrix *sparse_delays,
                         HrirSet *dense, const Matrix *dense_delays);
