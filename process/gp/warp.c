#include "process/gp/warp.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"

enum { KNOTS = 8, TERMS = 8 };

#define LEAST_SLOPE 0.2 /* keeps the axis in order, so that it can be undone */

static const double knots_hz[KNOTS] = {700, 1400, 2800, 4500, 6500, 9000, 12500, 17000};

/* The relative shift of a feature, as a polynomial in the site's coordinates. Fitted by least squares to the
 * regression's error on 12 heads each of SONICOM (Engel et al. 2023) and HUTUBS (Brinkmann et al. 2019).
 * As a source rises, the shoulder's comb moves down and the pinna's notches move up. */
static const double term_shifts[TERMS][KNOTS] = {
    {-0.290, -0.312, -0.326, -0.185, 0.091, 0.152, 0.085, 0.076},     /* z */
    {-0.120, -0.143, -0.183, -0.223, -0.152, -0.073, -0.064, -0.052}, /* x */
    {-0.086, -0.071, -0.054, -0.098, -0.034, -0.002, 0.004, 0.011},   /* y */
    {-0.025, -0.040, -0.077, -0.095, -0.079, -0.043, -0.055, -0.057}, /* z z */
    {0.006, 0.014, 0.027, 0.029, 0.019, 0.025, 0.011, 0.009},         /* x z */
    {-0.057, -0.069, -0.076, -0.027, 0.054, 0.036, -0.002, -0.015},   /* y z */
    {0.075, 0.084, 0.104, 0.116, 0.067, 0.032, 0.017, 0.010},         /* x y */
    {-0.025, -0.016, 0.019, 0.098, 0.030, -0.039, -0.039, -0.010},    /* x x */
};

Warp warp_new(const Matrix *levels, double bin_hz)
{
    const Warp warp = {levels->columns, NEW(double, levels->columns), NEW(double, levels->columns)};
    for (size_t k = 0, knot = 0; k < warp.bins; k++) {
        for (size_t i = 0; i < levels->rows; i++)
            warp.common_db[k] += matrix_row(levels, i)[k] / (double)levels->rows;
        const double hz = clamp((double)k * bin_hz, knots_hz[0], knots_hz[KNOTS - 1]);
        while (hz > knots_hz[knot + 1])
            knot++;
        warp.knots[k] = (double)knot + log(hz / knots_hz[knot]) / log(knots_hz[knot + 1] / knots_hz[knot]);
    }
    return warp;
}

void warp_free(Warp *warp)
{
    free(warp->common_db);
    free(warp->knots);
    *warp = (Warp){0};
}

/* For each bin of the warped axis, the bin at which this site has it. */
static void find_places(const Warp *warp, Vector site, double *places)
{
    const double x = site.x, y = site.y, z = site.z;
    const double terms[TERMS] = {z, x, y, z * z, x * z, y * z, x * y, x * x};
    double shifts[KNOTS + 1] = {0};
    for (size_t term = 0; term < TERMS; term++)
        for (size_t knot = 0; knot < KNOTS; knot++)
            shifts[knot] += terms[term] * term_shifts[term][knot];
    places[0] = 0;
    for (size_t k = 1; k < warp->bins; k++) {
        const size_t knot = (size_t)warp->knots[k];
        const double shift =
            shifts[knot] + (warp->knots[k] - (double)knot) * (shifts[knot + 1] - shifts[knot]);
        places[k] = fmax((double)k * (1 + shift), places[k - 1] + LEAST_SLOPE);
    }
}

/* By a Catmull-Rom spline: straight lines would fill the notches. */
static double level_between(const double *levels_db, size_t bins, double place)
{
    if (place >= (double)(bins - 1))
        return levels_db[bins - 1];
    const size_t k = (size_t)place;
    const double t = place - (double)k, a = levels_db[k ? k - 1 : 1], b = levels_db[k], c = levels_db[k + 1],
                 d = levels_db[min_size(k + 2, bins - 1)];
    return b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

void warp_apply(const Warp *warp, Vector site, double *levels_db)
{
    OWNED double *places = NEW(double, 2 * warp->bins);
    double *own_db = places + warp->bins;
    find_places(warp, site, places);
    for (size_t k = 0; k < warp->bins; k++)
        own_db[k] = levels_db[k] - warp->common_db[k];
    for (size_t k = 0; k < warp->bins; k++)
        levels_db[k] = level_between(own_db, warp->bins, places[k]);
}

void warp_undo(const Warp *warp, Vector site, double *levels_db)
{
    OWNED double *places = NEW(double, warp->bins);
    OWNED double *warped_db = memory_copy(levels_db, warp->bins, sizeof(double));
    find_places(warp, site, places);
    for (size_t k = 0, below = 0; k < warp->bins; k++) {
        while (below + 1 < warp->bins && places[below + 1] <= (double)k)
            below++;
        const double step = below + 1 < warp->bins ? places[below + 1] - places[below] : 1;
        levels_db[k] = warp->common_db[k] + level_between(warped_db, warp->bins,
                                                          (double)below + ((double)k - places[below]) / step);
    }
}
