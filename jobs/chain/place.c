#include "jobs/chain/place.h"

#include "acquire/review.h"
#include "core/memory.h"
#include "core/number.h"
#include "impulse/place/common_delay.h"
#include "jobs/chain/chair.h"
#include "jobs/chain/free_head.h"

void keep_good_measurements(const TakeLog *log, Measurements *good)
{
    size_t kept = 0;
    for (Measurement *measurement = good->items; measurement < good->items + good->count; measurement++)
        if (log->progress[measurement->target].good)
            good->items[kept++] = *measurement;
        else
            measurement_free(measurement);
    good->count = kept;
}

static Take *take_of(const TakeLog *log, const Measurement *good)
{
    return &log->takes[log->progress[good->target].good_take];
}

/* The journal's onsets were a first guess. Takes that do not count, as those of the ritual, tell the solver
 * something too. */
static void renew_onsets(const TakeReader *reader, const Measurements *good, TakeLog *log)
{
    for (const Measurement *m = good->items; m < good->items + good->count; m++)
        take_of(log, m)->free_head = free_head_heard(take_of(log, m)->free_head, m);
    for (Take *take = log->takes; take < log->takes + log->take_count; take++) {
        const MeasurementRecord *record = take->measurements;
        SCOPED(measurements_free) Measurements found = {0};
        Error unreadable;
        if (log->progress[record->target].good != record && quality_is_usable(&record->quality) &&
            take_load_measurements(reader, take, &found, &unreadable))
            take->free_head = free_head_heard(take->free_head, found.items);
    }
}

static bool place_by_poses(const TakeReader *reader, Measurements *good, Outcome *outcome, Error *error)
{
    TakeLog *log = &outcome->judged.log;
    renew_onsets(reader, good, log);
    if (!place_free_head(outcome, error))
        return false;
    keep_good_measurements(log, good);
    for (Measurement *m = good->items; m < good->items + good->count; m++) {
        const MeasurementRecord *record = log->progress[m->target].good;
        m->stated = m->direction = record->direction;
        if (outcome->judged.config.processing.distance_correction)
            measurement_scale(m, db_to_gain(-record->nearer_db));
    }
    return true;
}

void place_in_time(const Measurements *good, Outcome *outcome)
{
    const Session *session = &outcome->judged;
    const SessionSources *sources = &session->sources;
    const bool head_wanders = session_has_free_head(session) || session_has_free_chair(session);
    if (sources->common_delay) {
        string_replace(&outcome->common_delay, string_copy(sources->common_delay));
    } else if (head_wanders || session_is_imported(session)) {
        const ClockChoice choice = head_wanders ? CLOCK_SEPARATE : sources->clock;
        OWNED char *how = common_delay_settle(good, choice);
        if (session_is_imported(session))
            string_replace(&outcome->common_delay, string_copy(how));
        for (const Measurement *m = good->items; m < good->items + good->count; m++)
            take_of(&session->log, m)->measurements[0].quality.arrival_s = m->quality.arrival_s;
    }
}

bool place_measurements(const TakeReader *reader, Measurements *good, Outcome *outcome, Error *error)
{
    if (session_has_free_head(&outcome->judged) && !place_by_poses(reader, good, outcome, error))
        return false;
    if (session_has_free_chair(&outcome->judged))
        place_chair(reader, good, outcome);
    place_in_time(good, outcome);
    review_takes(reader, &outcome->judged.log);
    keep_good_measurements(&outcome->judged.log, good);
    return true;
}
