#include "calibration/history.h"

#include <glib.h>

#include "core/head/cue_set.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/checksum.h"
#include "formats/file.h"

/* Putting the microphones back within 3 cm changes the delay by less, and the level by far less. */
#define MOVED_S 1e-4
#define LOUDER_DB 1.0
#define TREBLE_DB 2.0 /* their aim counts here too */
#define LEAD_S 0.0005
#define DIRECT_S 0.002 /* before the room's first echo */

enum { THIRD_OF_BANDS = CUE_BANDS / 3 };

bool reference_read_first(const char *folder, const Config *config, bool simulated, const Reference *now,
                          Reference *first)
{
    SCOPED(string_list_free) StringList names = {0};
    const uint32_t own = checksum_sound(&now->responses);
    Error ignored;
    folder_list(folder, &names, &ignored);
    for (size_t i = 0; i < names.count; i++) {
        SCOPED(reference_free) Reference other = {0};
        if (g_pattern_match_simple("reference-*.json", names.items[i]) &&
            reference_read_record(folder, names.items[i], &other, &ignored) && other.count == now->count &&
            checksum_sound(&other.responses) != own &&
            other.stamp.unix_time_s <= (first->count ? first : now)->stamp.unix_time_s &&
            stamp_fits(&other.stamp, config, simulated, &ignored)) {
            reference_free(first);
            *first = other;
            other = (Reference){0};
        }
    }
    return first->count > 0;
}

/* Of the direct sound: the bands from 5.6 kHz up, over those below 2 kHz. */
static double tilt_db(const Reference *reference, size_t row)
{
    const double rate_hz = reference->responses.rate_hz, frames = (double)reference_frames(reference);
    const double start = (double)reference->origin_frame + (reference->facts[row].delay_s - LEAD_S) * rate_hz;
    const size_t first = (size_t)clamp(start, 0, frames - 1);
    const Cues cues =
        cues_of_pair(reference_response(reference, row, EAR_LEFT) + first,
                     reference_response(reference, row, EAR_RIGHT) + first,
                     (size_t)fmin((LEAD_S + DIRECT_S) * rate_hz, frames - (double)first), rate_hz);
    double sum_db = 0;
    for (size_t ear = 0; ear < EARS; ear++)
        for (size_t band = 0; band < THIRD_OF_BANDS; band++)
            sum_db += cues.levels_db[ear][CUE_BANDS - 1 - band] - cues.levels_db[ear][band];
    return sum_db / (EARS * THIRD_OF_BANDS);
}

LoudspeakerChange loudspeaker_change(const Reference *now, const Reference *earlier, size_t row)
{
    const double treble_db = tilt_db(now, row) - tilt_db(earlier, row);
    OWNED double *later_s = NEW(double, now->count);
    for (size_t i = 0; i < now->count; i++)
        later_s[i] = now->facts[i].delay_s - earlier->facts[i].delay_s;
    const bool one_clock = now->has_loopback && earlier->has_loopback;
    return (LoudspeakerChange){
        .louder_db = loudspeaker_level_db(&now->facts[row]) - loudspeaker_level_db(&earlier->facts[row]),
        .later_s = later_s[row] - (one_clock ? 0 : median(later_s, now->count)),
        .treble_db = treble_db,
        .reversed = now->facts[row].inverted != earlier->facts[row].inverted,
    };
}

void loudspeaker_change_findings(LoudspeakerChange change, const char *since, StringList *findings)
{
    if (fabs(change.later_s) > MOVED_S)
        string_list_add(findings, "its delay has changed by %+.2f ms since %s", 1000 * change.later_s, since);
    if (fabs(change.louder_db) > LOUDER_DB)
        string_list_add(findings, "its level has changed by %+.1f dB since %s", change.louder_db, since);
    if (fabs(change.treble_db) > TREBLE_DB)
        string_list_add(findings, "its treble has changed by %+.1f dB since %s", change.treble_db, since);
    if (change.reversed)
        string_list_add(findings, "its polarity has changed since %s", since);
}
