#include "formats/mhr.h"

#include <glib.h>

#include "core/memory.h"
#include "core/number.h"
#include "formats/file.h"

enum { FEWEST_RINGS = 5, MOST_RINGS = 128, MOST_AZIMUTHS = 128, MOST_DELAY = 63 };

#define SLACK_DEG 0.05
#define FULL_SCALE 8388607.0 /* of 24 bits */

/* The rings go upwards, and each runs clockwise from the front. */
typedef struct {
    size_t count, azimuths[MOST_RINGS];
} Rings;

static size_t ring_of(const Rings *rings, Direction direction)
{
    return (size_t)lround((direction.elevation_deg + 90) / 180 * (double)(rings->count - 1));
}

static bool find_rings(const Direction *directions, size_t count, Rings *rings)
{
    double step_deg = 180;
    for (size_t i = 0; i < count; i++)
        if (directions[i].elevation_deg + 90 > SLACK_DEG)
            step_deg = fmin(step_deg, directions[i].elevation_deg + 90);
    *rings = (Rings){(size_t)lround(180 / step_deg) + 1};
    if (rings->count < FEWEST_RINGS || rings->count > MOST_RINGS)
        return false;
    for (size_t i = 0; i < count; i++)
        rings->azimuths[ring_of(rings, directions[i])]++;
    for (size_t ring = 0; ring < rings->count; ring++)
        if (!rings->azimuths[ring] || rings->azimuths[ring] > MOST_AZIMUTHS)
            return false;
    return true;
}

/* Fills, for each place in the file, the row that belongs there. */
static bool lay_out(const Direction *directions, size_t count, Rings *rings, size_t *rows, Error *error)
{
    OWNED bool *taken = NEW(bool, count);
    bool even = find_rings(directions, count, rings);
    for (size_t row = 0; even && row < count; row++) {
        const size_t ring = ring_of(rings, directions[row]), azimuths = rings->azimuths[ring];
        const double step_deg = 360 / (double)azimuths;
        size_t place = (size_t)lround((360 - directions[row].azimuth_deg) / step_deg) % azimuths;
        const Direction exact = {-step_deg * (double)place,
                                 180 * (double)ring / (double)(rings->count - 1) - 90};
        for (size_t lower = 0; lower < ring; lower++)
            place += rings->azimuths[lower];
        even = !taken[place] && direction_angle_deg(directions[row], exact) < SLACK_DEG;
        taken[place] = true;
        rows[place] = row;
    }
    return even || REFUSE(error,
                          "an .mhr file needs even rings from pole to pole, of at most %d azimuths; "
                          "try a grid from sphere:3 to sphere:45",
                          MOST_AZIMUTHS);
}

bool mhr_check_directions(const Direction *directions, size_t count, Error *error)
{
    OWNED size_t *rows = NEW(size_t, count);
    Rings rings;
    return lay_out(directions, count, &rings, rows, error);
}

static void put(GString *file, long value, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++)
        g_string_append_c(file, (char)((unsigned long)value >> 8 * i));
}

static void put_header(GString *file, const HrirSet *set, const Rings *rings)
{
    enum { SAMPLES_24_BIT = 1, BOTH_EARS = 1, DISTANCES = 1 };
    put(file, lround(set->rate_hz), 4);
    put(file, SAMPLES_24_BIT, 1);
    put(file, BOTH_EARS, 1);
    put(file, (long)set->taps, 1);
    put(file, DISTANCES, 1);
    put(file, lround(1000 * set->distances_m[0]), 2);
    put(file, (long)rings->count, 1);
    for (size_t ring = 0; ring < rings->count; ring++)
        put(file, (long)rings->azimuths[ring], 1);
}

bool mhr_write(const char *path, const HrirSet *aligned, const double *delays_samples, Error *error)
{
    const size_t count = aligned->count;
    const double longest = delays_samples[peak_index(delays_samples, count * EARS)];
    OWNED size_t *rows = NEW(size_t, count);
    Rings rings;
    if (!lay_out(aligned->directions, count, &rings, rows, error))
        return false;
    if (longest > MOST_DELAY)
        return REFUSE(error,
                      "the responses begin up to %.0f samples apart, and an .mhr file holds %d; add {{option "
                      "minimum-phase}}, or choose a lower {{option rate}}",
                      longest, MOST_DELAY);
    g_autoptr(GString) file = g_string_new("MinPHR02");
    put_header(file, aligned, &rings);
    for (size_t i = 0; i < count; i++)
        for (size_t n = 0; n < EARS * aligned->taps; n++)
            put(file, lround(FULL_SCALE * clamp(hrir(aligned, rows[i], n % EARS)[n / EARS], -1, 1)), 3);
    for (size_t i = 0; i < count * EARS; i++)
        put(file, lround(delays_samples[EARS * rows[i / EARS] + i % EARS]), 1);
    return file_write(path, file->str, file->len, error);
}
