/* Puts takes from any number of clocks onto one time axis. */
#include "acquire/import/import.h"
#include "core/head/interaural.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "impulse/clock/drift.h"
#include "impulse/external/found_sweeps.h"

#define ARRIVAL_SCATTER_S 0.0001 /* between the directions of one head */

static bool is_usable(const ImportedTake *take)
{
    return quality_is_usable(&take->quality);
}

static double arrival_frame(const ImportedTake *take)
{
    return take->origin_frame + take->quality.arrival_s * take->direct.rate_hz;
}

static void set_drift(const Import *import, ImportedTake *take, double drift)
{
    for (size_t ear = 0; ear < 2; ear++)
        drift_undo(sound_channel(&take->direct, ear), take->direct.frames, &import->played.sweep,
                   drift - (isnan(take->drift) ? 0 : take->drift));
    take->drift = drift;
}

/* A played series whose sweeps all arrive in one file spaces them by the player's clock. */
static void find_series_drifts(const Import *import)
{
    const size_t length = import->played.count;
    OWNED double *frames = NEW(double, length);
    for (size_t first = 0; first + length <= import->table->count; first++) {
        ImportedTake *takes = import->takes + first;
        size_t count = 0;
        for (; count < length && takes[count].count_in_file == length && takes[count].index_in_file == count;
             count++)
            frames[count] = arrival_frame(&takes[count]);
        const double drift = drift_by_series(&import->played, frames, count, ARRIVAL_SCATTER_S);
        for (size_t i = 0; i < count && !isnan(drift); i++) {
            set_drift(import, &takes[i], drift);
            takes[i].drift_is_exact = true;
        }
    }
}

/* Marks and series outvote the shapes of responses, which count only where a third of them speak. */
static double usual_drift(const Import *import)
{
    OWNED double *drifts = NEW(double, 2 * import->count);
    size_t exact = 0, told = 0, usable = 0;
    for (const ImportedTake *take = import->takes; take < import->takes + import->count; take++) {
        usable += is_usable(take);
        if (is_usable(take) && take->drift_is_exact)
            drifts[import->count + exact++] = take->drift;
        if (is_usable(take) && !isnan(take->drift))
            drifts[told++] = take->drift;
    }
    return exact ? median(drifts + import->count, exact) : 3 * told > usable ? median(drifts, told) : NAN;
}

/* One drift for all keeps any error of it common to the takes and their references, where it cancels. */
static void settle_drifts(Import *import)
{
    find_series_drifts(import);
    import->drift = usual_drift(import);
    const double usual = isnan(import->drift) ? 0 : import->drift;
    for (ImportedTake *take = import->takes; take < import->takes + import->count; take++)
        if (!take->drift_is_exact &&
            !(drift_smear_s(&import->played.sweep, take->drift - usual) > LOUDSPEAKER_SMEAR_S))
            set_drift(import, take, usual);
}

static TimedTake timed(const Import *import, const ImportedTake *take)
{
    TimedTake result = {take->row->direction, .zero_s = take->zero_frame / import->rate_hz};
    direct_onsets_s(&take->direct, lround(0.003 * import->rate_hz), result.onsets_s);
    for (size_t ear = 0; ear < 2; ear++)
        result.onsets_s[ear] += (double)take->direct_frame / import->rate_hz;
    return result;
}

/* When a source's sound reaches the centre. */
typedef struct {
    double after_zero_s, after_origin_s;
} Flight;

static Flight flight_of(const Import *import, size_t source)
{
    const ImportedTake *reference = import_reference(import, source);
    if (!reference)
        return (Flight){import->sources[source].delay_s, import->sources[source].delay_s};
    const TimedTake heard = timed(import, reference);
    const double onset_s = (heard.onsets_s[0] + heard.onsets_s[1]) / 2;
    return (Flight){onset_s - heard.zero_s, onset_s - reference->origin_frame / import->rate_hz};
}

static char *describe(const Head *head, size_t restored, size_t count)
{
    if (!restored)
        return string_copy("measured, since the takes share one clock");
    OWNED char *which =
        restored < count ? string_format(" for %zu of %zu directions", restored, count) : string_copy("");
    return string_format(
        "restored%s from a head model fitted to the interaural delays (a sphere of %.1f cm radius), "
        "since the takes share no clock",
        which, 100 * head->radius_m);
}

void import_settle_clocks(Import *import, ClockChoice choice)
{
    const size_t rows = import->table->count;
    OWNED Flight *flights = NEW(Flight, import->config->table.count);
    OWNED TimedTake *times = NEW(TimedTake, rows);
    size_t count = 0, restored = 0;
    settle_drifts(import);
    for (size_t i = 0; i < import->config->table.count; i++)
        flights[i] = flight_of(import, i);
    for (const ImportedTake *take = import->takes; take < import->takes + rows; take++)
        if (is_usable(take)) {
            times[count] = timed(import, take);
            times[count++].zero_s += flights[take->source].after_zero_s;
        }
    const Head head = common_delay_settle(times, count, choice, 1 / import->rate_hz);
    const TimedTake *time = times;
    for (ImportedTake *take = import->takes; take < import->takes + rows; take++) {
        if (!is_usable(take))
            continue;
        const double arrival = arrival_frame(take);
        /* Rounding makes an origin of whole frames exact. */
        take->origin_frame =
            round((time->centre_s - flights[take->source].after_origin_s) * import->rate_hz * 1024) / 1024;
        take->quality.arrival_s = clamp((arrival - take->origin_frame) / import->rate_hz, -1, 1);
        restored += time++->restored;
    }
    if (restored && choice == CLOCK_SHARED)
        WARN("{{option clock shared}} has no effect on %zu takes that follow another in their file; give "
             "each its start",
             restored);
    string_replace(&import->common_delay, describe(&head, restored, count));
}
