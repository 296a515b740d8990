#include "formats/microphone.h"

#include <math.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/signal/phase.h"
#include "formats/text/csv.h"

enum { MOST_POINTS = 600000, HIGHEST_HZ = 1000000, LARGEST_DB = 200, PLAUSIBLE_DB = 20 };
enum { FREQUENCY, LEVEL, PHASE };

static const CsvForm form = {
    {
        {"frequency", "freq frequenz f hz", UNIT_HERTZ, .required = true},
        {"level", "magnitude mag spl gain amplitude amp response pegel db dbr data", UNIT_DECIBELS,
         .required = true},
        {"phase", "deg degrees", UNIT_DEGREES},
    },
    MOST_POINTS,
    .free_form = true,
};

static bool read_point(const CsvTable *csv, size_t row, MicrophoneCurve *curve, size_t at, Error *error)
{
    if (!csv_number(csv, row, FREQUENCY, &curve->frequency_hz[at], error) ||
        !csv_number(csv, row, LEVEL, &curve->level_db[at], error) ||
        (curve->phase_deg && !csv_number(csv, row, PHASE, &curve->phase_deg[at], error)))
        return false;
    const size_t line = csv->rows[row].line;
    if (curve->frequency_hz[at] < 0 || curve->frequency_hz[at] > HIGHEST_HZ)
        return REFUSE(
            error,
            "%s, line %zu: %g Hz is no audio frequency; the columns are frequency, level and perhaps phase",
            csv->path, line, curve->frequency_hz[at]);
    if (fabs(curve->level_db[at]) > LARGEST_DB)
        return REFUSE(error,
                      "%s, line %zu: %g dB is no microphone's level; the columns are frequency, level and "
                      "perhaps phase",
                      csv->path, line, curve->level_db[at]);
    if (curve->phase_deg)
        curve->phase_deg[at] = remainder(curve->phase_deg[at], 360);
    return true;
}

/* A file may run from high to low. Makers round the frequencies, so that two in a row may be equal. */
static bool read_points(const CsvTable *csv, MicrophoneCurve *curve, Error *error)
{
    double first_hz, last_hz;
    if (!csv_number(csv, 0, FREQUENCY, &first_hz, error) ||
        !csv_number(csv, csv->count - 1, FREQUENCY, &last_hz, error))
        return false;
    for (size_t at = 0; at < csv->count; at++) {
        const size_t row = first_hz > last_hz ? csv->count - 1 - at : at;
        if (!read_point(csv, row, curve, at, error))
            return false;
        if (at && curve->frequency_hz[at] < curve->frequency_hz[at - 1])
            return REFUSE(error,
                          "%s, line %zu: %g Hz is out of order beside %g Hz; keep one curve in the file, "
                          "sorted by frequency",
                          csv->path, csv->rows[row].line, curve->frequency_hz[at],
                          curve->frequency_hz[at - 1]);
    }
    if (first_hz == last_hz)
        return REFUSE(error,
                      "%s, line %zu: there is only one frequency; a microphone's curve needs a line for each "
                      "of several",
                      csv->path, csv->rows[0].line);
    if (fmax(first_hz, last_hz) < 200)
        return REFUSE(error,
                      "%s, line %zu: the curve ends at %g Hz, which looks like kilohertz; add the header "
                      "'frequency (kHz), level'",
                      csv->path, csv->rows[csv->count - 1].line, fmax(first_hz, last_hz));
    return true;
}

static bool read_curve(const char *path, const char *encoding, MicrophoneCurve *curve, Error *error)
{
    SCOPED(csv_table_free) CsvTable csv = {0};
    CsvForm encoded = form;
    encoded.encoding = encoding;
    *curve = (MicrophoneCurve){0};
    if (!csv_read(path, &encoded, &csv, error))
        return false;
    curve->count = csv.count;
    curve->frequency_hz = NEW(double, csv.count);
    curve->level_db = NEW(double, csv.count);
    curve->phase_deg = csv.rows[0].cells[PHASE] ? NEW(double, csv.count) : NULL;
    if (!read_points(&csv, curve, error)) {
        microphone_free(curve);
        return false;
    }
    if (curve->phase_deg && energy(curve->phase_deg, curve->count) == 0) { /* a maker's way to give none */
        free(curve->phase_deg);
        curve->phase_deg = NULL;
    }
    const double typical_db = median(curve->level_db, curve->count);
    if (fabs(typical_db) > PLAUSIBLE_DB)
        WARN("%s lies around %.0f dB, where a microphone's correction lies around 0 dB; the whole offset is "
             "applied",
             path, typical_db);
    return true;
}

bool microphone_read(const char *path, MicrophoneCurve *curve, Error *error)
{
    return read_curve(path, NULL, curve, error);
}

bool microphone_read_copy(const char *path, MicrophoneCurve *curve, Error *error)
{
    static const char *const encodings[] = {"WINDOWS-1252", "ISO-8859-1", "UTF-16LE",
                                            "UTF-16BE",     "UTF-32LE",   "UTF-32BE"};
    Error ignored;
    bool read = microphone_read(path, curve, error);
    for (size_t i = 0; !read && i < COUNT_OF(encodings); i++)
        read = read_curve(path, encodings[i], curve, &ignored);
    return read;
}

/* How far `hz` lies from point `low` towards the next, on the logarithmic axis that such curves are made for.
 */
static double fraction_between(const MicrophoneCurve *curve, size_t low, double hz)
{
    const double low_hz = curve->frequency_hz[low], high_hz = curve->frequency_hz[low + 1];
    if (hz <= low_hz || hz >= high_hz)
        return hz > low_hz;
    return low_hz > 0 ? (log(hz) - log(low_hz)) / (log(high_hz) - log(low_hz)) : hz / high_hz;
}

void microphone_spectrum(const MicrophoneCurve *curve, double rate_hz, size_t size, Complex *spectrum)
{
    const size_t bins = fft_bins(size);
    OWNED double *level_db = NEW(double, bins);
    for (size_t bin = 0, low = 0; bin < bins; bin++) {
        const double hz = rate_hz * (double)bin / (double)size;
        while (low + 2 < curve->count && curve->frequency_hz[low + 1] <= hz)
            low++;
        const double fraction = fraction_between(curve, low, hz);
        level_db[bin] = curve->level_db[low] + fraction * (curve->level_db[low + 1] - curve->level_db[low]);
        if (!curve->phase_deg)
            continue;
        const double step_deg = wrap_180(curve->phase_deg[low + 1] - curve->phase_deg[low]);
        const Complex turn = cexp(I * radians(curve->phase_deg[low] + fraction * step_deg));
        const bool real = !bin || 2 * bin == size;
        spectrum[bin] = db_to_gain(level_db[bin]) * (real ? copysign(1, creal(turn)) : turn);
    }
    if (!curve->phase_deg)
        minimum_phase_spectrum(level_db, size, spectrum);
}

void microphone_free(MicrophoneCurve *curve)
{
    free(curve->frequency_hz);
    free(curve->level_db);
    free(curve->phase_deg);
    *curve = (MicrophoneCurve){0};
}
