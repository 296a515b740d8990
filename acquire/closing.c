#include "acquire/closing.h"

#include "acquire/plan/route.h"
#include "core/memory.h"

enum { MOST_TRIES = 3 }; /* a cough or a glance aside is no fault of the session */

#define FACING_DOUBT_DEG 5.0 /* how well people find the same pose again, beyond what their delay shows */

/* One sweep of a take. */
typedef struct {
    const Take *take;
    size_t index;
} Witness;

static const MeasurementRecord *record_of(Witness witness)
{
    return &witness.take->measurements[witness.index];
}

/* A take from the wrong side is the very evidence of a change. */
static bool is_clear(const Take *take)
{
    const Quality *quality = &take->measurements[0].quality;
    return quality_is_usable(quality) || quality->fault == FAULT_WRONG_SIDE;
}

/* A recording that cannot be read shows nothing. Processing names it, if it is in use. */
static Change compare(const TakeReader *reader, Witness first, const Take *second)
{
    SCOPED(measurements_free) Measurements before = {0};
    SCOPED(measurements_free) Measurements after = {0};
    Error ignored;
    if (!first.take || !take_load_measurements(reader, first.take, &before, &ignored) ||
        !take_load_measurements(reader, second, &after, &ignored))
        return (Change){0};
    if (!second->free_head.present)
        return change_between(
            &before.items[first.index], after.items,
            direction_angle_deg(record_of(first)->direction, second->measurements->direction));
    const Change change = change_between(before.items, after.items, FACING_DOUBT_DEG);
    return change_is_of_microphones(change) ? change : (Change){0};
}

/* Whether a take that counts was made after `first` and before `end`. */
static bool has_take_in_use(const TakeLog *log, const Take *first, const Take *end)
{
    for (const Progress *p = log->progress; p < log->progress + log->target_count; p++)
        if (p->good && &log->takes[p->good_take] > first && &log->takes[p->good_take] < end)
            return true;
    return false;
}

/* Its `take` is NULL where there is none. */
static Witness good_take_before(const TakeLog *log, const Take *closing, size_t target)
{
    for (size_t at = (size_t)(closing - log->takes); at-- > 0;) {
        const Take *take = &log->takes[at];
        for (size_t i = 0; i < take->measurement_count && !take->is_repeat_check; i++)
            if (take->measurements[i].target == target && take->measurements[i].quality.fault == FAULT_NONE)
                return (Witness){take, i};
    }
    return (Witness){0};
}

static size_t twin_of(const TakeReader *reader, size_t target)
{
    const Session *session = reader->session;
    return route_twin(&session->config, &session->route, target, source_has_reference(reader->sources));
}

/* The good take that a closing one repeats: its own target's, or an earlier one of that target's twin. */
static Witness original_of(const TakeReader *reader, const Take *closing)
{
    const TakeLog *log = &reader->session->log;
    const size_t target = closing->measurements->target;
    const Witness own = good_take_before(log, closing, target),
                  twin = good_take_before(log, closing, twin_of(reader, target));
    return own.take && twin.take && twin.take < own.take && twin.take->seating == own.take->seating ? twin
                                                                                                    : own;
}

/* The earliest of this seating for which the table stood. Of overlapping sweeps, the one nearest the front.
 */
static bool first_target(const TakeLog *log, size_t *target)
{
    const Progress *first = NULL;
    for (const Progress *p = log->progress; p < log->progress + log->target_count; p++) {
        if (!p->good || log->takes[p->good_take].seating != log->seating ||
            log->takes[p->good_take].turn.count)
            continue;
        if (!first || p->good_take < first->good_take ||
            (p->good_take == first->good_take &&
             direction_vector(p->good->direction).x > direction_vector(first->good->direction).x))
            first = p;
    }
    if (first)
        *target = (size_t)(first - log->progress);
    return first && has_take_in_use(log, &log->takes[first->good_take], log->takes + log->take_count);
}

bool closing_is_due(const TakeReader *reader, size_t *target)
{
    const TakeLog *log = &reader->session->log;
    if (reader->head_absent || config_has_free_head(&reader->session->config) || !first_target(log, target))
        return false;
    const Progress *twin = &log->progress[twin_of(reader, *target)];
    if (twin->good && twin->good_take > log->progress[*target].good_take)
        *target = (size_t)(twin - log->progress);
    const Take *last = &log->takes[log->take_count - 1];
    size_t tries = 0;
    for (const Take *take = last; take->is_closing && take->measurements->target == *target; take--)
        tries++;
    return !tries ||
           (tries < MOST_TRIES &&
            (!is_clear(last) || compare(reader, original_of(reader, last), last).kind != CHANGE_NONE));
}

static bool is_facing(const Take *take)
{
    return take->free_head.present && take->free_head.posture == POSTURE_FACING && is_clear(take);
}

static bool faces_alike(const Session *session, const Take *a, const Take *b)
{
    return is_facing(a) && is_facing(b) && a->seating == b->seating &&
           session_loudspeaker(session, a->measurements->target) ==
               session_loudspeaker(session, b->measurements->target);
}

static const Take *first_facing(const Session *session, const Take *last)
{
    const Take *take = session->log.takes;
    while (!faces_alike(session, take, last))
        take++;
    return take;
}

Change closing_after_break(const TakeReader *reader, const Take *take)
{
    const Take *first = is_facing(take) ? first_facing(reader->session, take) : take;
    for (const Take *other = first; other < take; other++)
        if (other->run == take->run && faces_alike(reader->session, other, take))
            return (Change){0};
    return has_take_in_use(&reader->session->log, first, take) ? compare(reader, (Witness){first}, take)
                                                               : (Change){0};
}

static bool is_tried_again(const Session *session, const Take *take)
{
    for (const Take *later = take + 1;
         later < session->log.takes + session->log.take_count && later->run == take->run; later++)
        if (faces_alike(session, take, later) || (later->is_closing && is_clear(later) &&
                                                  later->measurements->target == take->measurements->target))
            return true;
    return false;
}

/* A run that was stopped at its first facing take has added nothing that the change could spoil. */
static Witness opening_of_free_head(const Session *session, const Take *last)
{
    const Take *start = last;
    while (start > session->log.takes && start[-1].run == last->run)
        start--;
    return (Witness){has_take_in_use(&session->log, start, last) ? first_facing(session, last) : NULL};
}

Closing closing_judge(const TakeReader *reader)
{
    const Session *session = reader->session;
    const TakeLog *log = &session->log;
    for (const Take *take = log->takes; take < log->takes + log->take_count; take++) {
        if (!(is_facing(take) || (take->is_closing && is_clear(take))) || is_tried_again(session, take))
            continue;
        const Witness first =
            take->is_closing ? original_of(reader, take) : opening_of_free_head(session, take);
        if (!first.take || !has_take_in_use(log, first.take, take))
            continue;
        const Change change = compare(reader, first, take);
        if (change.kind != CHANGE_NONE)
            return (Closing){change, first.take->number, take->number};
    }
    return (Closing){0};
}

char *closing_text(const Closing *closing)
{
    OWNED char *heard = change_text(closing->change);
    return string_format(
        "%s: take %zu repeats take %zu, and %s. Any take between them may be wrong, so %s; then "
        "retake all",
        change_brief(closing->change), closing->second_take, closing->first_take, heard,
        change_cure(closing->change));
}
