#include "formats/sofa/ears.h"

#include <stdlib.h>

#include "core/head/interaural.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/order.h"

enum { MOST_VOTERS = 200 };

#define LEAST_SIDEWAYS 0.3 /* the sine of the angle from the median plane */
#define CLEAR_DELAY_S 60e-6
#define CLEAR_LEVEL_DB 1.5
#define MAJORITY 0.6 /* the lead that decides, as a share of the votes */

static double vote(double value, double threshold)
{
    return (value > threshold) - (value < -threshold);
}

EarOrder ears_order_in_data(const StoredSofa *stored)
{
    const HrirSet *set = &stored->set;
    OWNED size_t *lateral = NEW(size_t, set->count);
    size_t count = 0;
    for (size_t row = 0; row < set->count; row++)
        if (fabs(direction_vector(set->directions[row]).y) > LEAST_SIDEWAYS)
            lateral[count++] = row;
    const size_t voters = min_size(count, MOST_VOTERS);
    double by_time = 0, by_level = 0; /* positive where the left ear is first */
    for (size_t i = 0; i < voters; i++) {
        const size_t row = lateral[i * count / voters];
        const double side = direction_vector(set->directions[row]).y > 0 ? 1 : -1;
        double arrival_s[EARS], level_db[EARS];
        for (size_t ear = 0; ear < EARS; ear++) {
            arrival_s[ear] = ear_onset_s(hrir(set, row, ear), set->taps, set->rate_hz) +
                             stored->delays_samples[EARS * row + ear] / set->rate_hz;
            level_db[ear] = power_to_db(energy(hrir(set, row, ear), set->taps));
        }
        by_time += side * vote(arrival_s[1] - arrival_s[0], CLEAR_DELAY_S) / (double)voters;
        by_level += side * vote(level_db[0] - level_db[1], CLEAR_LEVEL_DB) / (double)voters;
    }
    /* In a handful of directions, chance could make a majority of either cue alone. */
    const double verdict = vote(by_time, MAJORITY) + vote(by_level, MAJORITY);
    if (fabs(verdict) < (voters < 8 ? 2 : 1))
        return ORDER_UNKNOWN;
    return verdict > 0 ? ORDER_LEFT_FIRST : ORDER_RIGHT_FIRST;
}

/* Up to 1.1.0, the standard's own toolbox gave the first ear, the left, the sign of the right. libmysofa
 * excuses the same files (src/hrtf/check.c). */
static bool has_old_signs(const StoredSofa *stored)
{
    const char *writer = attributes_get(&stored->set.attributes, "APIName");
    const char *version = attributes_get(&stored->set.attributes, "APIVersion");
    if (stored->header_order != ORDER_RIGHT_FIRST || !writer || !version ||
        !string_same(writer, "ARI SOFA API for Matlab/Octave"))
        return false;
    double number = 0;
    for (int part = 0; part < 3; part++) {
        char *end;
        number = 100 * number + (double)strtol(version, &end, 10);
        version = end + (*end == '.');
    }
    return number <= 10100;
}

static void warn_of_swap(const StoredSofa *stored, const char *path)
{
    if (stored->reading.mirror)
        WARN("%s: with {{option mirror}}, sources on the left reach the right ear first, so the ears were "
             "swapped too and the result is a mirror image; leave out {{option mirror}}, unless that is "
             "wanted",
             path);
    else
        WARN("%s: the responses show that the right ear is first, against ReceiverPosition; the ears were "
             "swapped back, as {{option first-ear right}} does. If instead its azimuths run clockwise, the "
             "result is a mirror image: say {{option mirror}}%s",
             path, reading_detour(&stored->reading));
}

static EarOrder decide_order(const StoredSofa *stored, const char *path)
{
    const EarOrder data = ears_order_in_data(stored);
    const EarOrder header = has_old_signs(stored) ? ORDER_LEFT_FIRST : stored->header_order;
    if (stored->reading.order) {
        if (data && data != stored->reading.order)
            WARN("%s: with this {{option first-ear}}, sources on the left reach the right ear first; check "
                 "it, and whether the azimuths run clockwise ({{option mirror}})",
                 path);
        return stored->reading.order;
    }
    if (stored_sofa_is_ours(stored)) {
        if (data == ORDER_RIGHT_FIRST)
            WARN("%s: sources on the left reach the right ear first. It is used as it is; check whether the "
                 "microphones were swapped ({{option first-ear right}}) or the azimuths run clockwise "
                 "({{option mirror}})%s",
                 path, reading_detour(&stored->reading));
        return ORDER_LEFT_FIRST;
    }
    if (data == ORDER_LEFT_FIRST && stored->header_order == ORDER_RIGHT_FIRST)
        WARN("%s: ReceiverPosition names the right ear first, but the responses show that the left ear is; "
             "going by the responses, as {{option first-ear left}} does",
             path);
    if (data == ORDER_RIGHT_FIRST && header != ORDER_RIGHT_FIRST)
        warn_of_swap(stored, path);
    if (data == ORDER_UNKNOWN && stored->header_order == ORDER_RIGHT_FIRST)
        WARN("%s: ReceiverPosition names the right ear first, and the responses cannot confirm it; %s%s",
             path,
             header == ORDER_RIGHT_FIRST
                 ? "the ears were swapped on its word, which {{option first-ear left}} prevents"
                 : "its writer had those signs reversed, so the ears stay, unless you say {{option first-ear "
                   "right}}",
             reading_detour(&stored->reading));
    return data == ORDER_UNKNOWN ? header : data;
}

void ears_put_left_first(StoredSofa *stored, const char *path)
{
    if (decide_order(stored, path) != ORDER_RIGHT_FIRST) {
        if (stored->header_order == ORDER_RIGHT_FIRST)
            string_list_add(&stored->changes, "corrected ReceiverPosition");
        return;
    }
    string_list_add(&stored->changes, "put the left ear first");
    for (size_t row = 0; row < stored->set.count; row++) {
        swap_bytes(hrir(&stored->set, row, 0), hrir(&stored->set, row, 1), stored->set.taps * sizeof(double));
        double *delays = stored->delays_samples + EARS * row;
        swap_bytes(delays, delays + 1, sizeof *delays);
    }
}
