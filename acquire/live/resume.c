#include "acquire/live/resume.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "acquire/live/schedule.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/calibration/stamp.h"
#include "formats/session/results.h"
#include "formats/session/target.h"

static int by_place(const void *a, const void *b)
{
    const Target *x = a, *y = b;
    if (x->loudspeaker != y->loudspeaker)
        return x->loudspeaker < y->loudspeaker ? -1 : 1;
    return (x->turntable_deg > y->turntable_deg) - (x->turntable_deg < y->turntable_deg);
}

/* A session keeps its own order, whatever has become of [plan] target or the prior. */
static bool same_route(const Route *a, const Route *b)
{
    OWNED Target *x = memory_copy(a->targets, a->count, sizeof(Target));
    OWNED Target *y = memory_copy(b->targets, b->count, sizeof(Target));
    qsort(x, a->count, sizeof(Target), by_place);
    qsort(y, b->count, sizeof(Target), by_place);
    for (size_t i = 0; i < a->count && i < b->count; i++)
        if (x[i].loudspeaker != y[i].loudspeaker || fabs(x[i].turntable_deg - y[i].turntable_deg) > 0.05)
            return false;
    return a->count == b->count;
}

static const char *changed_setting(const Session *session, const Config *now, bool retaking)
{
    const Config *then = &session->config;
    /* As a cure it is meant; otherwise this is likely the wrong config. */
    if (!now->sweep.automatic && fabs(session->sweeps.duration_s - now->sweep.duration_s) > 1e-9 &&
        then->sweep.duration_s != now->sweep.duration_s && !retaking && !session_tally(session).failed)
        return "[sweep] duration, which only {{option retake}} may change,";
    if (config_has_loopback(then) != config_has_loopback(now))
        return "whether [audio] has a loopback";
    if (!session_tally(session)
             .good) /* a wrong sense is mended in the config, once its takes are set aside */
        return NULL;
    if (!then->turntable.driver != !now->turntable.driver || then->turntable.sense != now->turntable.sense ||
        then->turntable.units_per_degree != now->turntable.units_per_degree)
        return "how the [turntable] turns";
    if (!isnan(then->turntable.home_deg) && !isnan(now->turntable.home_deg) &&
        then->turntable.home_deg != now->turntable.home_deg)
        return "[turntable] home";
    return NULL;
}

static bool same_work(const Session *session, const Config *config, const Route *route, bool retaking,
                      Error *error)
{
    const char *setting = changed_setting(session, config, retaking);
    if (setting)
        return REFUSE(error, "%s has changed", setting);
    if (!isnan(config->plan.target_db) && !session->route.targets[0].round)
        WARN("%s began without [plan] target, in an order that is good only as a whole, so it cannot stop "
             "early",
             session->folder);
    /* An automatic plan was made for the room of its day, and stays. */
    if (config_plans_for_time(config))
        return string_same(config->plan.grid, session->config.plan.grid) ||
               REFUSE(error, "[plan] grid has changed");
    return same_route(&session->route, route) || REFUSE(error, "the [plan] gives other directions now");
}

bool resume_check_kind(const Session *session, bool simulated, Error *error)
{
    if (session_is_imported(session))
        return REFUSE(
            error,
            "%s was imported, so no rig can add to it; add rows to its table and import that again, "
            "or measure into a new folder",
            session->folder);
    if (session->simulated == simulated)
        return true;
    return REFUSE(error, "%s holds %s; give {{option output}} a new folder", session->folder,
                  simulated ? "a real session, to which simulated takes cannot be added"
                            : "a simulated rehearsal, to which real takes cannot be added");
}

bool resume_check(const Session *session, const Config *config, bool simulated, const Route *route,
                  bool retaking, Error *error)
{
    if (strcmp(session->config.subject.name, config->subject.name) != 0)
        return REFUSE(error,
                      "%s no longer fits the takes in %s: their subject is '%s', not '%s'; name that one "
                      "with {{option subject}}, or measure into a new folder",
                      config->path, session->folder, session->config.subject.name, config->subject.name);
    SCOPED(stamp_free) Stamp stamp = stamp_now(&session->config, session->simulated);
    if (stamp_fits(&stamp, config, simulated, error) && same_work(session, config, route, retaking, error))
        return true;
    return REFUSE(error,
                  "%s no longer fits the takes in %s: %s; change it back, or measure into a new folder",
                  config->path, session->folder, error->message);
}

/* No good take has come, although it was tried or asked for. */
static bool has_failed(const Session *session, size_t target)
{
    const Progress *progress = &session->log.progress[target];
    return progress->latest && (!progress->good || progress->asked_again);
}

/* Only processing finds that the others contradict a take. Where a later take has come, that is past. */
static void mark_left_out(const Session *session, bool *chosen)
{
    SCOPED(stored_results_free) StoredResults stored = stored_results_find(session->folder);
    for (size_t i = 0; i < json_array_size(stored.failed); i++) {
        const size_t target = (size_t)json_integer_value(json_array_get(stored.failed, i)) - 1;
        if (target < session->route.count && (double)session->log.progress[target].good_take < stored.takes)
            chosen[target] = true;
    }
}

/* All that `process` would find failed, of which the journal knows only some. */
static void mark_failed(const TakeReader *reader, bool *chosen)
{
    const Session *session = reader->session;
    OWNED size_t *targets = NEW(size_t, session->route.count);
    mark_left_out(session, chosen);
    for (const Fault *fault = hindsight_faults; fault < hindsight_faults + HINDSIGHT_FAULTS; fault++)
        for (size_t i = review_in_hindsight(reader, *fault, targets); i-- > 0;)
            chosen[targets[i]] = true;
    for (size_t i = 0; i < session->route.count; i++) {
        const Progress *progress = &session->log.progress[i];
        SCOPED(sound_free) Sound recording = {0};
        Error ignored;
        chosen[i] =
            chosen[i] || has_failed(session, i) ||
            (progress->good && !session_load_recording(session, &session->log.takes[progress->good_take],
                                                       &recording, &ignored));
    }
}

static bool mark(const Session *session, const char *word, bool *chosen, Error *error)
{
    const size_t count = session->route.count;
    const bool all = string_same(word, "all");
    char *end = NULL;
    const size_t first = all ? 1 : strtoul(word, &end, 10);
    const size_t last = all                                             ? count
                        : *end == '-' && isdigit((unsigned char)end[1]) ? strtoul(end + 1, &end, 10)
                                                                        : first;
    if ((end && *end) || first < 1 || last < first || last > count)
        return REFUSE(error,
                      "{{option retake}}: '%s' is no direction of this session; give numbers from 1 to %zu, "
                      "such as 3,7,10-12, or `failed`",
                      word, count);
    for (size_t i = first - 1; i < last; i++) /* with a target, `all` leaves later rounds to the fit */
        chosen[i] =
            chosen[i] || !all || session->log.progress[i].latest || isnan(session->config.plan.target_db);
    return true;
}

bool resume_ask_again(Session *session, const Reference *reference, const char *list, Error *error)
{
    SCOPED(take_reader_free) TakeReader reader = take_reader_new(session, reference);
    OWNED bool *chosen = NEW(bool, session->route.count);
    OWNED size_t *targets = NEW(size_t, session->route.count);
    OWNED char *words = string_copy(list);
    char *rest = NULL;
    for (const char *word = strtok_r(words, ", ", &rest); word; word = strtok_r(NULL, ", ", &rest))
        if (string_same(word, "failed"))
            mark_failed(&reader, chosen);
        else if (!mark(session, word, chosen, error))
            return false;
    size_t count = 0;
    for (size_t i = 0; i < session->route.count; i++)
        if (chosen[i])
            targets[count++] = i;
    if (!count)
        WARN("{{option retake %s}} has no effect, since it names no direction of this session", list);
    return session_ask_again(session, targets, count, error);
}

static bool is_of_kind(const Session *session, size_t target, RetakeKind kind, size_t seating)
{
    const Progress *progress = &session->log.progress[target];
    const bool earlier = take_log_predates(&session->log, target, seating);
    if (kind == RETAKE_EARLIER_SEATING)
        return earlier;
    if (kind == RETAKE_UNANSWERED)
        return progress->good && progress->asked_again && !earlier;
    if (progress->good && progress->asked_again && target_is_pending(session, target))
        return false; /* --resume sees to it */
    return earlier || has_failed(session, target);
}

char *retake_list(const Session *session, RetakeKind kind)
{
    const size_t seating = take_log_last_seating(&session->log);
    char *list = NULL;
    for (size_t first = 0; first < session->route.count; first++) {
        if (!is_of_kind(session, first, kind, seating))
            continue;
        size_t last = first;
        while (last + 1 < session->route.count && is_of_kind(session, last + 1, kind, seating))
            last++;
        string_append(&list, "%s%zu", list ? "," : "", first + 1);
        if (last > first)
            string_append(&list, "-%zu", last + 1);
        first = last;
    }
    return list;
}

bool resume_is_due(const Session *session)
{
    for (size_t i = 0; i < session->route.count; i++) {
        const Progress *progress = &session->log.progress[i];
        if ((!progress->latest && !session_spares(session, i)) ||
            (progress->good && target_is_pending(session, i)))
            return true;
    }
    return session_uncleared(session);
}
