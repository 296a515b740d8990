#include "core/number.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/order.h"

/* Separate running results let the processor work on several values at once. */
enum { LANES = 8 };

double median(const double *values, size_t count)
{
    if (!count)
        return 0;
    OWNED double *sorted = memory_copy(values, count, sizeof *values);
    qsort(sorted, count, sizeof *sorted, by_first_number);
    return (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
}

double dot_product(const double *a, const double *b, size_t count)
{
    double sums[LANES] = {0}, sum = 0;
    const size_t whole = count - count % LANES;
    for (size_t i = 0; i < whole; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (size_t i = whole; i < count; i++)
        sum += a[i] * b[i];
    for (size_t lane = 0; lane < LANES; lane++)
        sum += sums[lane];
    return sum;
}

double energy(const double *values, size_t count)
{
    return dot_product(values, values, count);
}

/* Comparisons are quicker than fmin() and fmax(). */
static void widen(Extremes *extremes, double value)
{
    extremes->lowest = value < extremes->lowest ? value : extremes->lowest;
    extremes->highest = value > extremes->highest ? value : extremes->highest;
}

Extremes extremes_of(const double *values, size_t count)
{
    Extremes lanes[LANES] = {0}, extremes = {0};
    const size_t whole = count - count % LANES;
    for (size_t i = 0; i < whole; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++)
            widen(&lanes[lane], values[i + lane]);
    for (size_t i = whole; i < count; i++)
        widen(&extremes, values[i]);
    for (size_t lane = 0; lane < LANES; lane++) {
        widen(&extremes, lanes[lane].lowest);
        widen(&extremes, lanes[lane].highest);
    }
    return extremes;
}

double peak_height(const double *values, size_t count)
{
    const Extremes extremes = extremes_of(values, count);
    return fmax(extremes.highest, -extremes.lowest);
}

size_t peak_index(const double *values, size_t count)
{
    const double height = peak_height(values, count);
    for (size_t i = 0; i < count; i++)
        if (fabs(values[i]) == height)
            return i;
    return 0;
}

Trend trend_through(const double *x, const double *y, size_t count)
{
    double mean_x = 0, mean_y = 0, xx = 0, xy = 0, missed = 0;
    for (size_t i = 0; i < count; i++) {
        mean_x += x[i] / (double)count;
        mean_y += y[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++) {
        xx += (x[i] - mean_x) * (x[i] - mean_x);
        xy += (x[i] - mean_x) * (y[i] - mean_y);
    }
    const double slope = xx > 0 ? xy / xx : 0;
    for (size_t i = 0; i < count; i++)
        missed += pow(y[i] - mean_y - slope * (x[i] - mean_x), 2) / (double)count;
    return (Trend){slope, mean_y - slope * mean_x, sqrt(missed), sqrt(xx)};
}

double peak_offset(double before, double at, double after)
{
    const double curvature = before - 2 * at + after;
    return curvature == 0 ? 0 : clamp(0.5 * (before - after) / curvature, -0.5, 0.5);
}

double circular_peak_lag(const double *correlation, size_t size)
{
    size_t peak = 0;
    for (size_t i = 1; i < size; i++)
        if (correlation[i] > correlation[peak])
            peak = i;
    const double offset = peak_offset(correlation[peak ? peak - 1 : size - 1], correlation[peak],
                                      correlation[peak + 1 < size ? peak + 1 : 0]);
    return (double)peak - (2 * peak > size ? (double)size : 0) + offset;
}

size_t interval_at(const double *rising, size_t count, double value, double *share)
{
    size_t low = 0, high = count - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(rising[middle] <= value ? &low : &high) = middle;
    }
    *share = clamp((value - rising[low]) / (rising[high] - rising[low]), 0, 1);
    return low;
}
