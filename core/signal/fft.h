/* Fourier transforms of real signals (FFTW), of any size and from any thread. */
#pragma once

#include <complex.h>
#include <stddef.h>

typedef double complex Complex;

static inline size_t fft_bins(size_t size)
{
    return size / 2 + 1;
}

static inline double complex_power(Complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* The smallest quick even size of at least `minimum`. */
size_t fft_size(size_t minimum);

/* Transforms `length` samples, padded with zeros or cut to `size`, into fft_bins(size) bins. */
void fft_forward(const double *signal, size_t length, size_t size, Complex *spectrum);

/* The first `length` samples of the inverse, scaled so that it undoes fft_forward. `signal` may be the memory
 * of `spectrum`, which otherwise stays as it is. */
void fft_inverse(const Complex *spectrum, size_t size, double *signal, size_t length);

/* Writes a_length + b_length - 1 samples. */
void fft_convolve(const double *a, size_t a_length, const double *b, size_t b_length, double *result);
