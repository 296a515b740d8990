#include "formats/sofa/stored.h"

#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/file.h"
#include "formats/file_set.h"
#include "formats/hesuvi.h"
#include "formats/sofa/axes.h"
#include "formats/sofa/globals.h"
#include "formats/sofa/positions.h"
#include "formats/sofa/sofa.h"
#include "formats/sofa/spectra.h"

#define LARGEST_SAMPLE 1e15 /* unscaled 32-bit integers are far below, and netCDF's fill value far above */

/* Without names, the ears are the dimension of 2, and the measurements are as many as the sources. */
static void guess_axes(const Container *file, Array *responses)
{
    const size_t *shape = responses->shape;
    const size_t ears = shape[1] == EARS ? 1 : shape[0] == EARS ? 0 : shape[2] == EARS ? 2 : 1;
    const size_t first = ears == 0, last = ears == 2 ? 1 : 2;
    Array sources;
    const bool taps_first = container_find(file, "SourcePosition", &sources) &&
                            sources.count != 3 * (double)shape[first] &&
                            sources.count == 3 * (double)shape[last];
    responses->axes[ears] = 'R';
    responses->axes[first] = taps_first ? 'N' : 'M';
    responses->axes[last] = taps_first ? 'M' : 'N';
}

static bool find_responses(const Container *file, const char *name, const Convention *convention,
                           Array *responses, Error *error)
{
    if (!container_find(file, name, responses))
        return REFUSE(error, "it has no %s; expected the responses there", name);
    if (responses->rank < 3)
        return REFUSE(error, "%s has %zu dimensions; expected 3 (direction, ear, tap)", name,
                      responses->rank);
    if (!axes_are_among(responses, "MREN") && responses->rank == 3)
        guess_axes(file, responses);
    if (!axes_are_among(responses, "MREN") || (!convention->emitters && axis_length(responses, 'E') > 1))
        return REFUSE(error, "%s has the dimensions %s; expected M, R, N%s, in any order", name,
                      responses->axes, convention->emitters ? " and E" : "");
    if (axis_length(responses, 'R') != EARS)
        return REFUSE(error, "%s has %zu receivers; expected the 2 ears", name, axis_length(responses, 'R'));
    if (!responses->count)
        return REFUSE(error, "%s is empty; expected at least one response", name);
    const double rows = (double)axis_length(responses, 'M') * (double)axis_length(responses, 'E');
    return hrir_set_check_size((size_t)fmin(rows, 1e15), axis_length(responses, 'N'), error) &&
           container_check_size(file, responses, error);
}

static bool check_samples(const char *name, const HrirSet *set, Error *error)
{
    double total = 0;
    for (size_t row = 0; row < set->count; row++) {
        const double *samples = hrir(set, row, 0);
        const double row_energy = energy(samples, EARS * set->taps);
        total += row_energy;
        if (row_energy < LARGEST_SAMPLE * LARGEST_SAMPLE)
            continue;
        const double peak = samples[peak_index(samples, EARS * set->taps)];
        return REFUSE(
            error, "%s holds %s in measurement %zu (azimuth %g, elevation %g); expected finite samples", name,
            isnan(row_energy)              ? "a NaN"
            : container_is_unwritten(peak) ? "values that were never written"
            : isinf(peak)                  ? "an infinity"
                                           : "absurdly large values",
            row + 1, set->directions[row].azimuth_deg, set->directions[row].elevation_deg);
    }
    return total > 0 || REFUSE(error, "%s holds only zeros; expected responses", name);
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
        (array.count != 1 && array.count * (double)stored->emitters != (double)stored->set.count))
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

static bool delays_fit(const Array *delays, const StoredSofa *stored)
{
    return axes_are_among(delays, "MRE") && axis_fits(delays, 'M', stored->set.count / stored->emitters) &&
           axis_fits(delays, 'E', stored->emitters) &&
           (delays->count == 1 || axis_length(delays, 'R') == EARS);
}

static bool read_delays(const Container *file, StoredSofa *stored, Error *error)
{
    const size_t count = stored->set.count * EARS, emitters = stored->emitters;
    Array array;
    stored->delays_missing = !container_find(file, "Data.Delay", &array) || !array.count;
    if (stored->delays_missing)
        return true;
    if (array.count > (double)count)
        return REFUSE(error, "Data.Delay has %.0f values; expected the shape [I,R] or [M,R]", array.count);
    OWNED double *values = NEW(double, (size_t)array.count);
    OWNED char *units = container_keyword(file, &array, "Units");
    if (!container_read(file, &array, values, error))
        return false;
    stored->delays_missing = container_is_unwritten(values[0]);
    if (stored->delays_missing || energy(values, (size_t)array.count) == 0)
        return true;
    if (!axes_are_among(&array, "MRE"))
        axes_assume(&array, array.rank == 1 ? "R" : array.shape[array.rank - 1] == EARS ? "MR" : "RM");
    if (!delays_fit(&array, stored))
        return REFUSE(error, "Data.Delay has another shape than the expected [I,R] or [M,R]");
    const bool seconds = !strcmp(units, "second") || !strcmp(units, "seconds") || !strcmp(units, "s");
    const size_t m = axis_stride(&array, 'M'), e = axis_stride(&array, 'E'), r = axis_stride(&array, 'R');
    stored->delays_per_row = array.count == (double)count && r == 1;
    for (size_t i = 0; i < count; i++) {
        const double value = values[i / EARS / emitters * m + i / EARS % emitters * e + i % EARS * r];
        stored->delays_samples[i] = value * (seconds ? stored->set.rate_hz : 1);
        if (!(fabs(stored->delays_samples[i]) <= LIMIT_TAPS))
            return REFUSE(error,
                          "Data.Delay holds %s%g in measurement %zu; expected samples up to the limit of %d",
                          isnan(value) ? "a NaN: " : "", value, i / EARS / emitters + 1, LIMIT_TAPS);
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

static bool read_impulses(const Container *file, const Array *responses, StoredSofa *stored, Error *error)
{
    stored->single_precision = responses->value_bytes != sizeof(double);
    stored->reordered = responses->rank != 3 || responses->axes[1] != 'R' || responses->axes[2] != 'N';
    return read_rate(file, stored, error) && read_delays(file, stored, error) &&
           axes_read_rows(file, responses, stored->set.samples, error) &&
           check_samples(responses->name, &stored->set, error);
}

static bool read_spectra(const Container *file, const Array *real, StoredSofa *stored, Error *error)
{
    Array imaginary;
    if (!find_responses(file, "Data.Imag", &stored->convention, &imaginary, error))
        return false;
    for (const char *axis = "MERN"; *axis; axis++)
        if (axis_length(&imaginary, *axis) != axis_length(real, *axis))
            return REFUSE(error, "Data.Real and Data.Imag differ in their shape; expected the same");
    return spectra_read(file, real, &imaginary, stored, error) &&
           check_samples("Data.Real or Data.Imag", &stored->set, error);
}

static bool read_contents(const char *path, StoredSofa *stored, Error *error)
{
    SCOPED(container_close) Container file = {0};
    const Convention *convention = &stored->convention;
    Array responses;
    if (!container_open(path, &file, error))
        return false;
    globals_read(&file, &stored->set.attributes);
    if (!convention_find(&stored->set.attributes, &stored->convention, error) ||
        !find_responses(&file, convention->spectra ? "Data.Real" : "Data.IR", convention, &responses, error))
        return false;
    const Attributes globals = stored->set.attributes;
    stored->emitters = axis_length(&responses, 'E');
    stored->set =
        hrir_set_new(axis_length(&responses, 'M') * stored->emitters, axis_length(&responses, 'N'), 0);
    stored->set.attributes = globals;
    stored->delays_samples = NEW(double, stored->set.count * EARS);
    read_expected_error(&file, &stored->set);
    return positions_read(&file, stored, error) &&
           (convention->spectra ? read_spectra(&file, &responses, stored, error)
                                : read_impulses(&file, &responses, stored, error));
}

static bool read_hesuvi(const char *path, StoredSofa *stored, Error *error)
{
    if (!hesuvi_read(path, &stored->set, error))
        return false;
    stored->convention = (Convention){"HeSuVi", .room = true};
    stored->emitters = 1;
    stored->distance_unknown = true;
    stored->header_order = ORDER_LEFT_FIRST;
    stored->delays_samples = NEW(double, stored->set.count * EARS);
    return check_samples(path, &stored->set, error);
}

static void mirror(StoredSofa *stored)
{
    for (Direction *at = stored->set.directions; at < stored->set.directions + stored->set.count; at++)
        *at = direction_tidy((Direction){360 - at->azimuth_deg, at->elevation_deg});
    stored->plain_positions = false;
    string_list_add(&stored->changes, "turned clockwise azimuths into counter-clockwise ones");
}

char *sofa_input_path(const char *path)
{
    return path_is_folder(path) ? path_join(path, "hrtf.sofa") : string_copy(path);
}

bool stored_sofa_read(const char *path, const Reading *reading, StoredSofa *stored, Error *error)
{
    OWNED char *input = sofa_input_path(path);
    size_t size;
    *stored = (StoredSofa){.reading = *reading};
    OWNED char *folder = path_folder(input);
    file_set_settle(folder);
    if (path_is_folder(path) && !path_exists(input))
        return REFUSE(error,
                      "%s is a folder without an hrtf.sofa; name the files in it, or, for a session, run "
                      "{{command process}} on it",
                      path);
    if (!file_size(input, &size, error))
        return false;
    if (hesuvi_is_named(input) ? !read_hesuvi(input, stored, error)
                               : !(read_contents(input, stored, error) || FAIL_AT(error, "%s", input)))
        return false;
    if (reading->mirror)
        mirror(stored);
    return true;
}

void stored_sofa_free(StoredSofa *stored)
{
    hrir_set_free(&stored->set);
    free(stored->delays_samples);
    string_list_free(&stored->doubts);
    string_list_free(&stored->changes);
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
