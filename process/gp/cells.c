#include "process/gp/cells.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"

Cells cells_new(size_t length, size_t window)
{
    const size_t hop = window / 2;
    Cells cells = {length, window, hop ? (length + hop - 1) / hop + 1 : length, fft_bins(window),
                   NEW(double, window)};
    for (size_t i = 0; i < window; i++)
        cells.weights[i] = sin(M_PI * ((double)i + 0.5) / (double)window);
    return cells;
}

void cells_free(Cells *cells)
{
    free(cells->weights);
    *cells = (Cells){0};
}

size_t cells_source(const Cells *cells, ptrdiff_t position)
{
    if (position >= 0 && (size_t)position < cells->length)
        return (size_t)position;
    const size_t period = max_size(2 * cells->length - 2, 1), folded = (size_t)labs(position) % period;
    return folded < cells->length ? folded : period - folded;
}

void cells_analyse(const Cells *cells, const double *signal, Complex *values)
{
    OWNED double *piece = NEW(double, cells->window);
    for (size_t frame = 0; frame < cells->frames; frame++) {
        for (size_t i = 0; i < cells->window; i++)
            piece[i] = cells->weights[i] * signal[cells_source(cells, cells_position(cells, frame, i))];
        fft_forward(piece, cells->window, cells->window, values + frame * cells->orders);
    }
}

void cells_synthesise(const Cells *cells, const Complex *values, double *signal)
{
    OWNED double *piece = NEW(double, cells->window);
    memset(signal, 0, cells->length * sizeof *signal);
    for (size_t frame = 0; frame < cells->frames; frame++) {
        fft_inverse(values + frame * cells->orders, cells->window, piece, cells->window);
        for (size_t i = 0; i < cells->window; i++) {
            const size_t position = (size_t)cells_position(cells, frame, i);
            if (position < cells->length)
                signal[position] += cells->weights[i] * piece[i];
        }
    }
}

/* A wide Gaussian is sampled coarsely, on running sums. */
void smooth_gaussian(double *values, size_t count, size_t stride, double width)
{
    enum { REACH = 6 };
    const ptrdiff_t step = (ptrdiff_t)fmax(round(width / 2.4), 1), end = (ptrdiff_t)count;
    double weights[REACH + 1] = {1};
    for (int j = 1; j <= REACH && width > 0; j++)
        weights[j] = exp(-0.5 * pow(j * (double)step / width, 2));
    OWNED double *sums = NEW(double, 2 * count);
    double *counts = sums + count;
    for (ptrdiff_t i = 0; i < end; i++)
        for (ptrdiff_t at = i - step / 2; at < i - step / 2 + step; at++)
            if (at >= 0 && at < end) {
                sums[i] += values[at * (ptrdiff_t)stride];
                counts[i]++;
            }
    for (ptrdiff_t i = 0; i < end; i++) {
        double sum = 0, total = 0;
        for (ptrdiff_t j = -REACH, at = i - REACH * step; j <= REACH; j++, at += step)
            if (at >= 0 && at < end) {
                sum += weights[labs(j)] * sums[at];
                total += weights[labs(j)] * counts[at];
            }
        values[i * (ptrdiff_t)stride] = sum / total;
    }
}
