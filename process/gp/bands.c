#include "process/gp/bands.h"

#include <stdlib.h>

#include "core/memory.h"

enum { WINDOW = 32 };

#define ORDERS 11
#define LOCAL_LENGTH 7.0 /* times the spacing of the directions, roughly */
#define LOCAL_FLOOR 0.05
#define LOCAL_FEW 2.0 /* over the number of directions, added to the floor */
#define LOCAL_ACROSS 0.6

static Band level_band(const Cells *cells, size_t frame)
{
    size_t low = cells->length, high = 0, sources[WINDOW];
    for (size_t i = 0; i < WINDOW; i++) {
        sources[i] = cells_source(cells, cells_position(cells, frame, i));
        low = min_size(low, sources[i]);
        high = max_size(high, sources[i]);
    }
    Band band = {low, high - low + 1, ORDERS};
    band.transform = NEW(Single, band.count * band.orders);
    for (size_t i = 0; i < WINDOW; i++)
        for (size_t q = 0; q < band.orders; q++)
            band.transform[(sources[i] - low) * band.orders + q] +=
                (Single)(cells->weights[i] * cexp(-2 * M_PI * I * (double)(q * i) / WINDOW));
    return band;
}

/* Delays are counted in units that keep their squares well within single precision. */
static double cue_unit(size_t cue)
{
    return cue == CUE_ILD_DB ? 1 : 1e-5;
}

Bands bands_new(const Population *population)
{
    Bands bands = {cells_new(population->bins, WINDOW)};
    bands.count = bands.cells.frames + 1;
    bands.bands = NEW(Band, bands.count);
    for (size_t frame = 0; frame < bands.cells.frames; frame++)
        bands.bands[frame] = level_band(&bands.cells, frame);
    Band *cues = &bands.bands[bands.cells.frames];
    *cues = (Band){population->bins, CUES, CUES, true, NEW(Single, CUES * CUES)};
    for (size_t cue = 0; cue < CUES; cue++)
        cues->transform[cue * CUES + cue] = (float)(1 / cue_unit(cue));
    return bands;
}

void band_analyse(const Band *band, const float *columns, size_t rows, Single *cells, size_t stride)
{
    enum { BLOCK = 128 };
    Single block[BLOCK * BAND_MOST_ORDERS];
    for (size_t first = 0; first < rows; first += BLOCK) {
        const size_t count = min_size(BLOCK, rows - first);
        single_transform(columns + first * band->count, count, band->count, band->transform, band->orders,
                         block);
        for (size_t q = 0; q < band->orders; q++)
            for (size_t i = 0; i < count; i++)
                cells[q * stride + first + i] = block[i * band->orders + q];
    }
}

void bands_synthesise(const Bands *bands, const Single *cells, double *columns)
{
    const size_t count = bands->cells.frames * BAND_MOST_ORDERS;
    OWNED Complex *wide = NEW(Complex, count);
    for (size_t i = 0; i < count; i++)
        wide[i] = cells[i];
    cells_synthesise(&bands->cells, wide, columns);
    for (size_t cue = 0; cue < CUES; cue++)
        columns[bands->cells.length + cue] = crealf(cells[count + cue]) * cue_unit(cue);
}

void bands_free(Bands *bands)
{
    for (size_t i = 0; i < bands->count; i++)
        free(bands->bands[i].transform);
    free(bands->bands);
    cells_free(&bands->cells);
    *bands = (Bands){0};
}

double localisation(double distance, bool same_ear, size_t directions)
{
    const double near = matern(distance, LOCAL_LENGTH / sqrt((double)directions));
    const double floor = fmin(LOCAL_FLOOR + LOCAL_FEW / (double)directions, 0.9);
    return (floor + (1 - floor) * near) * (same_ear ? 1 : LOCAL_ACROSS);
}
