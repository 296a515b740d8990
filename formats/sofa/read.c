#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/phase.h"
#include "formats/sofa/ears.h"
#include "formats/sofa/rows.h"
#include "formats/sofa/sofa.h"

enum { RINGING_TAPS = 32 }; /* room on each side for the ringing of a fractional delay */

#define NEGLIGIBLE_TAIL 1e-7 /* of a response's energy */
#define HARMFUL_LOSS 1e-3
#define SECONDS_AT_MOST 0.02

typedef struct {
    const StoredSofa *stored;
    double offset_samples; /* added to every delay */
    HrirSet *padded;
} Delaying;

static void delay_row(void *context, size_t row)
{
    const Delaying *job = context;
    const HrirSet *set = &job->stored->set;
    for (size_t ear = 0; ear < EARS; ear++) {
        const double delay = job->stored->delays_samples[EARS * row + ear] + job->offset_samples;
        memcpy(hrir(job->padded, row, ear), hrir(set, row, ear), set->taps * sizeof(double));
        signal_delay(hrir(job->padded, row, ear), job->padded->taps, delay);
    }
}

/* The largest share of any response's energy that lies in these taps. */
static double largest_share(const HrirSet *set, size_t start, size_t end)
{
    double largest = 0;
    for (size_t i = 0; i < set->count * EARS; i++) {
        const double *response = set->samples + i * set->taps;
        largest =
            fmax(largest, energy(response + start, end - start) / (energy(response, set->taps) + 1e-300));
    }
    return largest;
}

/* The delayed responses, and the part of them that holds sound. */
typedef struct {
    HrirSet padded;
    size_t lead, start, end; /* the lead lies before the time origin */
} Delayed;

static void delayed_free(Delayed *delayed)
{
    hrir_set_free(&delayed->padded);
}

/* `least` and `most` bound the delays, once `removed` is taken from each. */
static bool delay_all(const StoredSofa *stored, double removed, double least, double most, Delayed *delayed,
                      Error *error)
{
    const HrirSet *set = &stored->set;
    const size_t lead = RINGING_TAPS + (size_t)ceil(fmax(-least, 0)), own_end = lead + set->taps;
    const size_t taps = own_end + (size_t)ceil(fmax(most, 0));
    if (!hrir_set_check_size(set->count, taps, error))
        return false;
    delayed_free(delayed);
    HrirSet padded = hrir_set_new(set->count, taps, set->rate_hz);
    parallel_for(NULL, set->count, delay_row, &(Delaying){stored, (double)lead - removed, &padded});
    *delayed = (Delayed){padded, lead, largest_share(&padded, 0, lead) > HARMFUL_LOSS ? 0 : lead,
                         largest_share(&padded, own_end, taps) > NEGLIGIBLE_TAIL ? taps : own_end};
    return true;
}

static void take_delayed(const Delayed *delayed, HrirSet *set)
{
    set->taps = delayed->end - delayed->start;
    set->samples = memory_resize(set->samples, set->count * EARS * set->taps, sizeof(double));
    for (size_t i = 0; i < set->count * EARS; i++)
        memcpy(set->samples + i * set->taps,
               delayed->padded.samples + i * delayed->padded.taps + delayed->start,
               set->taps * sizeof(double));
}

/* Keeps the file's time origin and length where the delayed responses fit. Otherwise the flight time that
 * all share is dropped, and they grow only by what remains. */
static bool add_delays(StoredSofa *stored, const char *path, Error *error)
{
    HrirSet *set = &stored->set;
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < set->count * EARS; i++) {
        least = fmin(least, stored->delays_samples[i]);
        most = fmax(most, stored->delays_samples[i]);
    }
    if (most > 1e-5 && most < SECONDS_AT_MOST)
        WARN("%s: Data.Delay is at most %g, which looks like seconds, but counts as samples as the standard "
             "says; if it is seconds, give it the Units 'second'",
             path, most);
    SCOPED(delayed_free) Delayed delayed = {0};
    const bool may_fit = least < (double)set->taps;
    if (may_fit && !delay_all(stored, 0, least, most, &delayed, error))
        return false;
    string_list_add(&stored->changes, "added the input's Data.Delay to the responses");
    if (!may_fit || (least >= 1 && delayed.end > delayed.lead + set->taps)) {
        if (!delay_all(stored, least, 0, most - least, &delayed, error))
            return false;
        string_list_add(&stored->changes, "left out the %g samples of it that all responses share", least);
    }
    if (!delayed.start)
        notice(NOTICE_INFO, "%s: all responses begin %zu samples later, to make room for Data.Delay", path,
               delayed.lead);
    take_delayed(&delayed, set);
    notice(NOTICE_DETAIL, "%s: Data.Delay was added to the responses, which have %zu taps", path, set->taps);
    return true;
}

bool stored_sofa_repair(StoredSofa *stored, const char *path, HrirSet *set, Error *error)
{
    for (size_t i = 0; i < stored->doubts.count; i++)
        WARN("%s: %s", path, stored->doubts.items[i]);
    rows_put_resting_first(stored);
    if (!rows_keep_distance(stored, path, stored->reading.distance_m, error))
        return false;
    ears_put_left_first(stored, path);
    if (stored_sofa_has_delays(stored) && !add_delays(stored, path, error))
        return FAIL_AT(error, "%s, with its Data.Delay added", path);
    *set = stored->set;
    stored->set = (HrirSet){0};
    return true;
}

bool sofa_read_as(const char *path, const Reading *reading, HrirSet *set, Error *error)
{
    SCOPED(stored_sofa_free) StoredSofa stored = {0};
    return stored_sofa_read(path, reading, &stored, error) && stored_sofa_repair(&stored, path, set, error);
}

bool sofa_read(const char *path, double distance_m, HrirSet *set, Error *error)
{
    return sofa_read_as(path, &(Reading){distance_m}, set, error);
}
