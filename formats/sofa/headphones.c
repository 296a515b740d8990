/* Reads SimpleHeadphoneIR. Its delays and positions do not bear on a filter, and are left out. */
#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/file.h"
#include "formats/sofa/globals.h"
#include "formats/sofa/sofa.h"

enum { MOST_SEATINGS = 1000 };

#define SHORTEST_S 0.002 /* a filter from less would be blind below 500 Hz */

static bool open_headphones(const char *path, Container *file, Attributes *globals, Error *error)
{
    if (!container_open(path, file, error))
        return false;
    globals_read(file, globals);
    const char *convention = attributes_get(globals, "SOFAConventions");
    return (convention && string_same(convention, "SimpleHeadphoneIR")) ||
           REFUSE(error, "it holds no headphone responses (SimpleHeadphoneIR), such as {{command calibrate "
                         "headphones}} writes");
}

bool sofa_holds_headphones(const char *path)
{
    SCOPED(container_close) Container file = {0};
    SCOPED(attributes_free) Attributes globals = {0};
    Error ignored;
    size_t size;
    return file_size(path, &size, &ignored) && open_headphones(path, &file, &globals, &ignored);
}

static bool read_responses(const Container *file, HrirSet *seatings, Error *error)
{
    Array responses, rate;
    double rate_hz = 0;
    if (!container_find(file, "Data.IR", &responses) || responses.rank != 3 || responses.shape[1] != EARS ||
        !responses.shape[0] || responses.shape[0] > MOST_SEATINGS)
        return REFUSE(error, "expected a Data.IR of two ears, for 1 to %d seatings", MOST_SEATINGS);
    if (!container_find(file, "Data.SamplingRate", &rate) || rate.count != 1 ||
        !container_read(file, &rate, &rate_hz, error) ||
        !(rate_hz >= LIMIT_RATE_MIN_HZ && rate_hz <= LIMIT_RATE_MAX_HZ))
        return REFUSE(error, "expected one Data.SamplingRate, from %d to %d Hz", LIMIT_RATE_MIN_HZ,
                      LIMIT_RATE_MAX_HZ);
    if ((double)responses.shape[2] < SHORTEST_S * rate_hz)
        return REFUSE(error, "its responses have %zu taps; expected at least %g ms", responses.shape[2],
                      1000 * SHORTEST_S);
    if (!container_check_size(file, &responses, error) ||
        !hrir_set_check_size(responses.shape[0], responses.shape[2], error))
        return false;
    *seatings = hrir_set_new(responses.shape[0], responses.shape[2], rate_hz);
    if (!container_read(file, &responses, seatings->samples, error))
        return false;
    for (size_t i = 0; i < seatings->count * EARS; i++) {
        const double *response = seatings->samples + i * seatings->taps;
        if (!isnormal(energy(response, seatings->taps)) ||
            container_is_unwritten(response[peak_index(response, seatings->taps)]))
            return REFUSE(error, "seating %zu is silent or damaged; measure the headphones again",
                          i / EARS + 1);
    }
    return true;
}

bool sofa_read_headphones(const char *path, HrirSet *seatings, Error *error)
{
    SCOPED(container_close) Container file = {0};
    SCOPED(attributes_free) Attributes globals = {0};
    size_t size;
    if (!file_size(path, &size, error))
        return false;
    if (!open_headphones(path, &file, &globals, error) || !read_responses(&file, seatings, error)) {
        hrir_set_free(seatings);
        return FAIL_AT(error, "%s", path);
    }
    attributes_merge(&seatings->attributes, &globals);
    return true;
}
