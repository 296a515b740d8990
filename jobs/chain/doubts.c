#include "jobs/chain/doubts.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "acquire/live/resume.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/quoting.h"
#include "formats/session/copies.h"
#include "formats/session/target.h"

static void warn_of_no_reference(const Session *session)
{
    if (session_is_imported(session)) /* most have none, and the verdict says so */
        return;
    OWNED char *path = session_config_path(session);
    OWNED char *config = quoted_for_shell(path);
    OWNED char *folder = quoted_for_shell(session->folder);
    /* The config's folders were stored as seen from where `measure` was typed. */
    OWNED char *calibration = quoted_for_shell(
        strcmp(path, session->config.path) != 0 ? "CALIBRATION-FOLDER" : session->config.calibration.folder);
    OWNED char *calibrate = string_format(session->simulated ? "{{command calibrate reference %s --simulate}}"
                                                             : "{{command calibrate reference %s}}",
                                          config);
    WARN("the session has no reference, so the loudspeakers and microphones cannot be divided out; run "
         "%s, then {{command process %s --reference %s}}",
         calibrate, folder, calibration);
}

void warn_of_gaps(const Session *session, const Calibration *calibration)
{
    const Tally tally = session_tally(session);
    if (!calibration_reference(calibration) && session->config.processing.equalisation != EQUALISE_NONE)
        warn_of_no_reference(session);
    if (tally.missing)
        WARN("the session is unfinished: %zu of its %zu directions are missing", tally.missing,
             session->route.count);
}

static bool spans_runs(const Session *session)
{
    const Take *first = NULL;
    for (const Progress *p = session->log.progress; p < session->log.progress + session->route.count; p++) {
        if (p->good && first && session->log.takes[p->good_take].run != first->run)
            return true;
        if (p->good)
            first = &session->log.takes[p->good_take];
    }
    return false;
}

static void warn_of_seatings(const Session *session)
{
    OWNED char *earlier = retake_list(session, RETAKE_EARLIER_SEATING);
    if (earlier)
        WARN("the result mixes two seatings, since %s; retake the directions from before that: %s",
             session->log.unchecked ? "the session went on with {{option unchecked}}, although the rig or "
                                      "the subject no longer sounded as before"
                                    : "the subject or the rig was placed anew for a retake or after a break",
             earlier);
    else if (spans_runs(session) && config_has_free_head(&session->config))
        notice(NOTICE_INFO,
               "The takes come from more than one run. The microphones sounded as before, as far as "
               "the head faced a loudspeaker in the same place before and after a break.");
    else if (spans_runs(session))
        notice(NOTICE_INFO,
               "The takes come from more than one run. A repeated direction sounded as before, so "
               "they count as one seating.");
}

static void warn_of_target(const Session *session)
{
    const double target_db = session->config.plan.target_db;
    if (isnan(target_db) || (session_meets_target(session) && session->fit.current) ||
        session_tally(session).missing)
        return;
    if (!session->fit.current)
        WARN("the last takes were not held against the target of %g dB; {{job measure --resume}} does that",
             target_db);
    else if (isnan(session->fit.bound_db))
        WARN("the target of %g dB was not reached, as far as is known: no fit could tell its error, which "
             "takes "
             "10 good directions or more",
             target_db);
    else
        WARN("the target of %g dB was not reached: after the whole plan the error is about %.2f dB, and "
             "surely "
             "only under %.2f; plan more directions, or use a prior",
             target_db, session->fit.expected_db, session->fit.bound_db);
}

void warn_of_doubts(const Session *session)
{
    OWNED char *unanswered = retake_list(session, RETAKE_UNANSWERED);
    for (size_t i = 0; i < session->sources.warnings.count; i++)
        WARN("%s", session->sources.warnings.items[i]);
    warn_of_seatings(session);
    warn_of_target(session);
    if (unanswered)
        WARN("a retake is unfinished or has failed, so these directions keep their earlier takes: %s",
             unanswered);
    if (session_uncleared(session))
        WARN("the session stopped before its last %zu takes were tested for a stuck relay; {{job measure "
             "--resume}} tests them",
             session_uncleared(session));
}

bool too_few_to_fit(const Session *session)
{
    return session_is_imported(session) && session_tally(session).good < 4;
}

/* Between the azimuths of the good takes near the horizon. */
static double widest_gap_deg(const Session *session)
{
    enum { TURN_DEG = 360, NEAR_HORIZON_DEG = 15 };
    bool held[TURN_DEG] = {false};
    for (const Progress *p = session->log.progress; p < session->log.progress + session->route.count; p++)
        if (p->good && fabs(p->good->direction.elevation_deg) <= NEAR_HORIZON_DEG)
            held[lround(direction_tidy(p->good->direction).azimuth_deg) % TURN_DEG] = true;
    size_t widest = 0;
    for (size_t i = 0, gap = 1; i < 2 * TURN_DEG; i++) {
        widest = max_size(widest, gap);
        gap = held[i % TURN_DEG] ? 1 : gap + 1;
    }
    return fmin((double)widest, TURN_DEG);
}

/* Where only the horizon is asked for. Eight directions are the fewest that tell a side from front and back.
 */
static char *describe_ring_shortfall(const Session *session)
{
    const double gap_deg = widest_gap_deg(session);
    return gap_deg <= 46
               ? NULL
               : string_format("The directions leave a gap of %.0f° in the horizon. A ring takes one at "
                               "least every 45°.",
                               gap_deg);
}

char *describe_shortfall(const Session *session)
{
    enum { ENOUGH = 19 };
    const size_t good = session_tally(session).good;
    double lowest_deg = 90, highest_deg = -90;
    for (const Progress *p = session->log.progress; p < session->log.progress + session->route.count; p++)
        if (p->good) {
            lowest_deg = fmin(lowest_deg, p->good->direction.elevation_deg);
            highest_deg = fmax(highest_deg, p->good->direction.elevation_deg);
        }
    if (!session_is_imported(session) || !good || (good >= ENOUGH && highest_deg - lowest_deg >= 30))
        return NULL;
    if (!too_few_to_fit(session) && !g_ascii_strncasecmp(session->config.output.grid, "ring:", 5))
        return describe_ring_shortfall(session);
    return string_format(
        "%zu direction%s %s too few for a whole sphere%s. That takes about %d or more, all round the head, "
        "with some above it and some below: {{command plan --count %d -o plan.csv}} lists the best.",
        good, good == 1 ? "" : "s",
        good == 1       ? "is"
        : good < ENOUGH ? "are"
                        : "at about one height are",
        too_few_to_fit(session) ? ", so there is a measured.sofa but no hrtf.sofa" : "", ENOUGH, ENOUGH);
}
