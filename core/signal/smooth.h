/* Averages of a spectrum over parts of an octave. */
#pragma once

#include <stddef.h>

/* Replaces each bin by the mean over `octaves` around it. */
void smooth_over_octaves(double *values, size_t bins, double octaves);

/* The power of a signal at fft_bins(size) bins, smoothed so. The caller frees it. */
double *smoothed_power(const double *signal, size_t length, size_t size, double octaves);
