#include "formats/sofa/stored.h"

#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/file.h"
#include "formats/sofa/globals.h"
#include "formats/sofa/positions.h"

#define LARGEST_SAMPLE 1e15 /* unscaled 32-bit integers are far below, and netCDF's fill value far above */

static const char *kind_of_convention(const char *convention)
{
    static const struct {
        const char *part, *kind;
    } kinds[] = {{"Headphone", "headphone responses"}, {"BRIR", "room responses"},
                 {"SRIR", "room responses"},           {"DRIR", "room responses"},
                 {"Room", "room responses"},           {"Directivity", "a source's directivity"},
                 {"SOS", "recursive filters"},         {"TF", "spectra"}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (strstr(convention, kinds[i].part))
            return kinds[i].kind;
    return "general responses";
}

static bool check_convention(const Attributes *globals, Error *error)
{
    const char *convention = attributes_get(globals, "SOFAConventions");
    const char *data_type = attributes_get(globals, "DataType");
    if (!convention)
        return REFUSE(
            error,
            "it is a netCDF or HDF5 file that names no SOFA convention; expected " SOFA_HRIR_CONVENTION);
    if (!string_same(convention, SOFA_HRIR_CONVENTION))
        return REFUSE(error,
                      "it holds %s (%.60s); expected a head's impulse responses (" SOFA_HRIR_CONVENTION ")",
                      kind_of_convention(convention), convention);
    if (data_type && !string_same(data_type, "FIR"))
        return REFUSE(error, "its DataType is '%.60s'; expected FIR, as " SOFA_HRIR_CONVENTION " has",
                      data_type);
    return true;
}

static bool find_responses(const Container *file, Array *responses, Error *error)
{
    if (!container_find(file, "Data.IR", responses))
        return REFUSE(error, "it has no Data.IR; expected impulse responses there");
    if (responses->rank != 3)
        return REFUSE(error, "Data.IR has %zu dimensions; expected 3 (direction, ear, tap)", responses->rank);
    if (responses->shape[1] != EARS)
        return REFUSE(error, "Data.IR has %zu receivers; expected the 2 ears", responses->shape[1]);
    if (!responses->count)
        return REFUSE(error, "Data.IR is empty; expected at least one response");
    return hrir_set_check_size(responses->shape[0], responses->shape[2], error) &&
           container_check_size(file, responses, error);
}

static bool read_responses(const Container *file, const Array *responses, HrirSet *set, Error *error)
{
    if (!container_read(file, responses, set->samples, error))
        return false;
    double total = 0;
    for (size_t row = 0; row < set->count; row++) {
        const double *samples = hrir(set, row, 0);
        const double row_energy = energy(samples, EARS * set->taps);
        total += row_energy;
        if (row_energy < LARGEST_SAMPLE * LARGEST_SAMPLE)
            continue;
        const double peak = samples[peak_index(samples, EARS * set->taps)];
        return REFUSE(
            error, "Data.IR holds %s in measurement %zu (azimuth %g, elevation %g); expected finite samples",
            isnan(row_energy)              ? "a NaN"
            : container_is_unwritten(peak) ? "values that were never written"
            : isinf(peak)                  ? "an infinity"
                                           : "absurdly large values",
            row + 1, set->directions[row].azimuth_deg, set->directions[row].elevation_deg);
    }
    return total > 0 || REFUSE(error, "Data.IR holds only zeros; expected impulse responses");
}

static char *units_of(const Container *file, const Array *array)
{
    SCOPED(attributes_free) Attributes attributes = {0};
    container_attributes(file, array, &attributes);
    const char *units = attributes_get(&attributes, "Units");
    return string_copy(units ? units : "");
}

static bool read_rate(const Container *file, StoredSofa *stored, Error *error)
{
    Array array;
    if (!container_find(file, "Data.SamplingRate", &array) ||
        (array.count != 1 && array.count != (double)stored->set.count))
        return REFUSE(error,
                      "it has no usable Data.SamplingRate; expected one rate, or one for each measurement");
    OWNED double *rates = NEW(double, (size_t)array.count);
    OWNED char *units = units_of(file, &array);
    if (!container_read(file, &array, rates, error))
        return false;
    const double rate_hz =
        rates[0] * (string_same(units, "kHz") || string_same(units, "kilohertz") ? 1000 : 1);
    if (!(rate_hz >= LIMIT_RATE_MIN_HZ && rate_hz <= LIMIT_RATE_MAX_HZ))
        return REFUSE(error, "its sampling rate is %g Hz; expected one within the limits of %d to %d Hz",
                      rate_hz, LIMIT_RATE_MIN_HZ, LIMIT_RATE_MAX_HZ);
    for (size_t i = 1; i < (size_t)array.count; i++)
        if (rates[i] != rates[0])
            return REFUSE(error, "it mixes the sampling rates %g and %g; expected one for all", rates[0],
                          rates[i]);
    stored->set.rate_hz = rate_hz;
    stored->rate_in_hertz = !strcmp(units, "hertz");
    return true;
}

static bool read_delays(const Container *file, StoredSofa *stored, Error *error)
{
    const size_t count = stored->set.count * EARS;
    Array array;
    stored->delays_samples = NEW(double, count);
    stored->delays_missing = !container_find(file, "Data.Delay", &array) || !array.count;
    if (stored->delays_missing)
        return true;
    if (array.count != 1 && array.count != EARS && array.count != (double)count &&
        array.count != (double)stored->set.count)
        return REFUSE(error, "Data.Delay has %.0f values; expected the shape [I,R] or [M,R]", array.count);
    const size_t given = (size_t)array.count;
    OWNED double *values = NEW(double, given);
    OWNED char *units = units_of(file, &array);
    if (!container_read(file, &array, values, error))
        return false;
    stored->delays_missing = container_is_unwritten(values[0]);
    if (stored->delays_missing || energy(values, given) == 0)
        return true;
    if (given > EARS && (given != count || array.shape[0] != stored->set.count))
        return REFUSE(error, "Data.Delay has another shape than the expected [I,R] or [M,R]");
    const bool seconds = string_same(units, "second") || string_same(units, "seconds") || !strcmp(units, "s");
    stored->delays_per_row = given == count;
    for (size_t i = 0; i < count; i++) {
        stored->delays_samples[i] = values[i % given] * (seconds ? stored->set.rate_hz : 1);
        if (!(fabs(stored->delays_samples[i]) <= LIMIT_TAPS))
            return REFUSE(
                error, "Data.Delay holds %s%g in measurement %zu; expected samples up to the limit of %d",
                isnan(values[i % given]) ? "a NaN: " : "", values[i % given], i / EARS + 1, LIMIT_TAPS);
    }
    return true;
}

/* It is only advice, so a damaged one is dropped. */
static void read_expected_error(const Container *file, HrirSet *set)
{
    Array array;
    Error ignored;
    if (!container_find(file, SOFA_EXPECTED_ERROR, &array) || array.count != (double)set->count)
        return;
    OWNED double *values = NEW(double, set->count);
    if (container_read(file, &array, values, &ignored) && energy(values, set->count) < LARGEST_SAMPLE)
        set->expected_error_db = memory_copy(values, set->count, sizeof *values);
}

static bool read_contents(const char *path, StoredSofa *stored, Error *error)
{
    SCOPED(container_close) Container file = {0};
    Array responses;
    if (!container_open(path, &file, error))
        return false;
    globals_read(&file, &stored->set.attributes);
    if (!check_convention(&stored->set.attributes, error) || !find_responses(&file, &responses, error))
        return false;
    const Attributes globals = stored->set.attributes;
    stored->set = hrir_set_new(responses.shape[0], responses.shape[2], 0);
    stored->set.attributes = globals;
    stored->single_precision = responses.value_bytes != sizeof(double);
    read_expected_error(&file, &stored->set);
    return read_rate(&file, stored, error) && positions_read(&file, stored, error) &&
           read_delays(&file, stored, error) && read_responses(&file, &responses, &stored->set, error);
}

bool stored_sofa_read(const char *path, StoredSofa *stored, Error *error)
{
    size_t size;
    *stored = (StoredSofa){0};
    return file_size(path, &size, error) &&
           (read_contents(path, stored, error) || FAIL_AT(error, "%s", path));
}

void stored_sofa_free(StoredSofa *stored)
{
    hrir_set_free(&stored->set);
    free(stored->delays_samples);
    *stored = (StoredSofa){0};
}

bool stored_sofa_has_delays(const StoredSofa *stored)
{
    return energy(stored->delays_samples, stored->set.count * EARS) > 0;
}

bool stored_sofa_is_ours(const StoredSofa *stored)
{
    const char *writer = attributes_get(&stored->set.attributes, "APIName");
    return writer && !strcmp(writer, SOFA_API_NAME) && stored->header_order == ORDER_LEFT_FIRST;
}
