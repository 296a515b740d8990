#include "process/level/ceiling.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"

/* Over the loudest measurement. An excess is compressed from the knee on, and never reaches the limit. The
 * limits leave room under the promised 6 and 10 dB for bands that are drawn otherwise. */
#define OVERALL_KNEE_DB 4.0
#define OVERALL_LIMIT_DB 5.5
#define BAND_KNEE_DB 6.5
#define BAND_LIMIT_DB 8.0
#define FILTER_SLACK_DB 0.5 /* a filter as short as the response hits its levels only roughly */
#define RANGE_DB 60.0       /* a band this far under the strongest holds only leakage and rounding */

enum { ROUNDS = 8 };

Ceiling ceiling_new(const Thirds *thirds, const HrirSet *measured)
{
    SCOPED(matrix_free) Matrix levels = thirds_of_set(thirds, measured);
    Ceiling ceiling = {-INFINITY, memory_copy(levels.values, thirds->count, sizeof(double))};
    double strongest_db = -INFINITY;
    for (size_t i = 0; i < levels.rows; i++) {
        const double level_db = power_to_db(energy(measured->samples + i * measured->taps, measured->taps));
        ceiling.overall_db = fmax(ceiling.overall_db, level_db);
        for (size_t band = 0; band < thirds->count; band++)
            ceiling.bands_db[band] = fmax(ceiling.bands_db[band], matrix_row(&levels, i)[band]);
    }
    for (size_t band = 0; band < thirds->count; band++)
        strongest_db = fmax(strongest_db, ceiling.bands_db[band]);
    for (size_t band = 0; band < thirds->count; band++)
        ceiling.bands_db[band] = fmax(ceiling.bands_db[band], strongest_db - RANGE_DB);
    return ceiling;
}

void ceiling_free(Ceiling *ceiling)
{
    free(ceiling->bands_db);
    *ceiling = (Ceiling){0};
}

/* Fills the excess of each band over the ceiling, and returns the greatest. */
static double band_excess_db(const Ceiling *ceiling, const Thirds *thirds, const double *response,
                             double *excess_db)
{
    double greatest_db = -INFINITY;
    thirds_measure(thirds, response, excess_db);
    for (size_t band = 0; band < thirds->count; band++) {
        excess_db[band] -= ceiling->bands_db[band];
        greatest_db = excess_db[band] > greatest_db ? excess_db[band] : greatest_db;
    }
    return greatest_db;
}

/* A filter leaves what is narrower than the response resolves, and what leaks from a far stronger band. */
static void notch_what_is_left(const Ceiling *ceiling, const Thirds *thirds, double *response)
{
    OWNED double *filtered = memory_copy(response, thirds->taps, sizeof(double));
    OWNED double *excess_db = NEW(double, 2 * thirds->count);
    double *depths_db = excess_db + thirds->count;
    for (int round = 1; round <= ROUNDS; round++) {
        if (band_excess_db(ceiling, thirds, response, excess_db) <= BAND_LIMIT_DB + FILTER_SLACK_DB)
            return;
        /* A band that yields little to its notch gets one that deepens faster. */
        for (size_t band = 0; band < thirds->count; band++)
            depths_db[band] += round * fmax(excess_db[band] - BAND_LIMIT_DB, 0);
        thirds_notch(thirds, depths_db, filtered, response);
    }
}

static void limit_bands(const Ceiling *ceiling, const Thirds *thirds, double *response)
{
    OWNED double *gains_db = NEW(double, thirds->count);
    if (band_excess_db(ceiling, thirds, response, gains_db) <= BAND_KNEE_DB)
        return;
    for (size_t band = 0; band < thirds->count; band++)
        gains_db[band] = compression_db(gains_db[band], BAND_KNEE_DB, BAND_LIMIT_DB);
    thirds_apply(thirds, gains_db, response);
    notch_what_is_left(ceiling, thirds, response);
}

void ceiling_apply(const Ceiling *ceiling, const Thirds *thirds, double *response)
{
    limit_bands(ceiling, thirds, response);
    const double overall_db = power_to_db(energy(response, thirds->taps)) - ceiling->overall_db;
    const double gain = db_to_gain(compression_db(overall_db, OVERALL_KNEE_DB, OVERALL_LIMIT_DB));
    for (size_t n = 0; gain < 1 && n < thirds->taps; n++)
        response[n] *= gain;
}
