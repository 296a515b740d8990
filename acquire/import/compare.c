/* What only all the takes of an import together can show. */
#include "acquire/import/import.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "impulse/quality/context.h"

#define USEFUL_TOP_HZ 14000.0 /* the others give up their band above this for a take that stops early */

/* Straight ahead, a made-up head's ears are alike too. But noise never is, and a mono recorder is so for all
 * takes. */
static void find_copied_channels(const Import *import)
{
    size_t aside = 0, copied = 0;
    for (const ImportedTake *take = import->takes; take < import->takes + import->table->count; take++) {
        aside += direction_is_aside(take->row->direction);
        copied += take->quality.fault == FAULT_SAME_CHANNELS;
    }
    for (ImportedTake *take = import->takes; take < import->takes + import->table->count; take++)
        if (quality_is_usable(&take->quality) &&
            ((2 * copied > aside && take->channels_differ_db < SAME_CHANNELS_DB) ||
             (import->sweep_path && take->channels_differ_db < -120 && take->quality.snr_db < 90)))
            take->quality.fault = FAULT_SAME_CHANNELS;
}

static void warn_if_normalised(const Import *import)
{
    const ImportedTake *takes = import->takes;
    size_t alike = 0, aside = 0;
    for (size_t i = 0; i < import->table->count; i++) {
        alike += fabs(takes[i].peak - takes[0].peak) < 2e-4 * takes[0].peak &&
                 takes[i].quality.fault != FAULT_CLIPPING;
        aside += direction_is_aside(takes[i].row->direction);
    }
    if (alike == import->table->count && alike > 3 && aside && aside < alike)
        WARN("every take has the same peak, so each was probably normalised alone, and the levels between "
             "directions "
             "are wrong; export them again with one gain for all");
}

/* A head changes the lowest octave by a few decibels at most. With references, the takes' own checks see to
 * this. */
static void warn_of_unequal_gains(const Import *import)
{
    OWNED double *levels_db = NEW(double, import->table->count);
    OWNED size_t *rows = NEW(size_t, import->table->count);
    size_t count = 0, odd = 0, first = 0;
    for (size_t i = 0; i < import->table->count && !import_reference(import, 0); i++) {
        const ImportedTake *take = &import->takes[i];
        rows[count] = i;
        if (take->quality.fault == FAULT_NONE && take->row->direction.elevation_deg > -60)
            levels_db[count++] = take->quality.low_db + gain_to_db(import->sources[take->source].distance_m);
    }
    const double usual_db = median(levels_db, count);
    for (size_t i = count; i-- > 0;)
        if (fabs(levels_db[i] - usual_db) > 7) {
            odd++;
            first = i;
        }
    if (odd && count > 2)
        WARN("%s: %s is %+.0f dB from the other takes in the lows, and %zu in all are so far off; record all "
             "at one gain, "
             "or give references",
             import->takes[rows[first]].row->place, import->takes[rows[first]].tracks[0].path,
             levels_db[first] - usual_db, odd);
}

/* A fit needs one band for all directions. A take that lacks far more than the others is left out instead. */
static bool choose_band(const Import *import, Error *error)
{
    OWNED double *tops_hz = NEW(double, import->count);
    const Band whole = import->played.sweep.band;
    const ImportedTake *shortest = NULL, *latest = NULL;
    Band band = whole;
    for (size_t i = 0; i < import->count; i++)
        tops_hz[i] = import->takes[i].heard.high_hz;
    const double least_hz = fmax(fmin(USEFUL_TOP_HZ, 0.8 * median(tops_hz, import->count)), 3000);
    for (ImportedTake *take = import->takes; take < import->takes + import->count; take++) {
        const bool too_little =
            take->heard.high_hz < least_hz || take->heard.low_hz > fmax(whole.low_hz, 300);
        if (too_little && take->is_reference)
            return REFUSE(error, "%s: the reference %s is unusable, since %s; %s", take->row->place,
                          take->tracks[0].path, fault_text(FAULT_CUT_SHORT), fault_cure(FAULT_CUT_SHORT));
        if (too_little && take->found)
            take->quality.fault = FAULT_CUT_SHORT;
        if (!quality_is_usable(&take->quality))
            continue;
        shortest = take->heard.high_hz < band.high_hz ? take : shortest;
        latest = take->heard.low_hz > band.low_hz ? take : latest;
        band = (Band){fmax(band.low_hz, take->heard.low_hz), fmin(band.high_hz, take->heard.high_hz)};
    }
    if (shortest)
        WARN("%s: %s ends before the sweep does, so no direction keeps anything above %.1f kHz; record for "
             "longer",
             shortest->row->place, shortest->tracks[0].path, band.high_hz / 1000);
    if (latest)
        WARN(
            "%s: %s begins after the sweep has begun, so nothing below %.0f Hz is measured; start it earlier",
            latest->row->place, latest->tracks[0].path, band.low_hz);
    SweepConfig *sweep = &import->config->sweep;
    *sweep = (SweepConfig){round(band.low_hz),
                           floor(band.high_hz),
                           clamp((double)import->played.sweep.frames / import->rate_hz, 0.2, LIMIT_SWEEP_S),
                           0,
                           sweep->tail_s,
                           1,
                           OVERLAP_OFF};
    return true;
}

bool import_compare_takes(const Import *import, Error *error)
{
    find_copied_channels(import);
    warn_if_normalised(import);
    warn_of_unequal_gains(import);
    return choose_band(import, error);
}
