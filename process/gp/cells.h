/* A short-time Fourier transform with sine windows that overlap by half. Of an impulse response, a cell is a
 * time and a frequency; of levels over frequency, it is a band and a fineness of ripple. */
#pragma once

#include "core/signal/fft.h"

typedef struct {
    size_t length;         /* of the signal */
    size_t window;         /* even; or 1, which makes each sample a cell */
    size_t frames, orders; /* the cells are [frame][order] */
    double *weights;       /* the window */
} Cells;

Cells cells_new(size_t length, size_t window);
void cells_free(Cells *cells);

/* Where sample `index` of a frame lies. It may be beyond either end of the signal. */
static inline ptrdiff_t cells_position(const Cells *cells, size_t frame, size_t index)
{
    return (ptrdiff_t)(frame * (cells->window - cells->window / 2) + index) - (ptrdiff_t)(cells->window / 2);
}

/* The sample that stands at a position: the signal is mirrored at its ends. */
size_t cells_source(const Cells *cells, ptrdiff_t position);

void cells_analyse(const Cells *cells, const double *signal, Complex *values);
void cells_synthesise(const Cells *cells, const Complex *values, double *signal);

/* Smooths `count` values that lie `stride` apart with a Gaussian of deviation `width`, in place. */
void smooth_gaussian(double *values, size_t count, size_t stride, double width);
