#include "acquire/quality.h"

#include "core/memory.h"
#include "core/number.h"

/* On real heads the signs of the cues hold from about 13 degrees off the median plane; their sizes do not. */
#define CLEARLY_ASIDE_DEG 20.0

static double lateral_deg(Direction direction)
{
    return degrees(asin(clamp(direction_vector(direction).y, -1, 1)));
}

static const LoudspeakerFacts *facts_of(const Judge *judge, size_t target)
{
    return judge->reference ? &judge->reference->facts[judge->session->route.targets[target].loudspeaker]
                            : NULL;
}

static bool cues_contradict(Direction direction, double itd_s, double ild_db)
{
    const double aside_deg = lateral_deg(direction), left_lead_s = -itd_s;
    if (fabs(aside_deg) < 5)
        return fabs(left_lead_s) > 450e-6 && copysign(1, left_lead_s) * ild_db > 8;
    const double side = copysign(1, aside_deg);
    /* The delay's estimate jumps now and then, so the level must not speak clearly against it. */
    return fabs(aside_deg) >= CLEARLY_ASIDE_DEG && side * left_lead_s < -60e-6 && side * ild_db < 1.5;
}

static Fault find_silence(const Observation *seen, const LoudspeakerFacts *facts)
{
    const double expected_db = facts ? (facts->level_db[0] + facts->level_db[1]) / 2 : -INFINITY;
    if (fmax(seen->ear_snr_db[0], seen->ear_snr_db[1]) < 10 || seen->gain_db < expected_db - 35)
        return FAULT_SILENT_LOUDSPEAKER;
    /* No head shades the lowest band by anything near this much. */
    for (size_t ear = 0; ear < 2; ear++)
        if (seen->ear_low_db[ear] < seen->ear_low_db[1 - ear] - 25 ||
            (seen->ear_snr_db[ear] < 3 && seen->ear_snr_db[1 - ear] > 30))
            return ear ? FAULT_SILENT_RIGHT : FAULT_SILENT_LEFT;
    return FAULT_NONE;
}

Fault judge_responses(const Judge *judge, const Shot *shot, const Observation *seen, bool burst)
{
    const LoudspeakerFacts *facts = facts_of(judge, shot->target);
    if (burst)
        return FAULT_BURST;
    const Fault silence = find_silence(seen, facts);
    if (silence != FAULT_NONE)
        return silence;
    if (seen->snr_db < judge->session->config.quality.min_snr_db)
        return FAULT_NOISE;
    const double microphones_db = facts ? facts->level_db[0] - facts->level_db[1] : 0;
    const double ild_db = seen->ear_gain_db[0] - seen->ear_gain_db[1] - microphones_db;
    return !judge->head_absent && cues_contradict(shot->direction, seen->itd_s, ild_db) ? FAULT_WRONG_SIDE
                                                                                        : FAULT_NONE;
}

double judge_expected_delay_s(const Judge *judge, size_t loudspeaker)
{
    const Config *config = &judge->session->config;
    if (judge->reference)
        return judge->reference->facts[loudspeaker].delay_s;
    return loudspeaker_distance_m(&config->table.rows[loudspeaker]) / config_speed_of_sound_m_s(config);
}

static double lateness_s(const Judge *judge, const Shot *shot)
{
    return shot->arrival_s -
           judge_expected_delay_s(judge, judge->session->route.targets[shot->target].loudspeaker);
}

/* Takes that failed on their arrival alone vote too, or a few wrong ones at the start would outvote the rest.
 */
static double median_lateness_s(const Judge *judge, size_t *voters)
{
    const Session *session = judge->session;
    OWNED double *values = NEW(double, session->route.count);
    *voters = 0;
    for (const Progress *p = session->progress; p < session->progress + session->route.count; p++)
        if (p->good || (p->latest && p->latest->fault == FAULT_ARRIVAL))
            values[(*voters)++] = lateness_s(judge, p->good ? p->good : p->latest);
    return median(values, *voters);
}

double judge_common_delay_s(const Judge *judge)
{
    size_t voters;
    return median_lateness_s(judge, &voters);
}

static bool arrival_fits(const Judge *judge, const Shot *shot, double common_s, size_t voters)
{
    const Session *session = judge->session;
    double late_s = lateness_s(judge, shot);
    if (shot->direction.elevation_deg < -60 &&
        late_s > common_s) /* it may have come round the seat and the legs */
        late_s = fmax(late_s - 0.002, common_s);
    if (judge->head_absent)
        return true;
    if (judge->reference && judge->reference->has_loopback && config_has_loopback(&session->config) &&
        fabs(late_s) > 0.0015)
        return false;
    /* Arrivals at real heads spread over 0.9 ms. A table is less exact than a reference, and may give no
     * distances. */
    const double tolerance_s = judge->reference                                             ? 0.001
                               : session_loudspeaker(session, shot->target)->distance_m > 0 ? 0.002
                                                                                            : 0.004;
    return voters < 3 || fabs(late_s - common_s) <= tolerance_s;
}

bool judge_arrival(const Judge *judge, const Shot *shot)
{
    size_t voters;
    const double common_s = median_lateness_s(judge, &voters);
    return arrival_fits(judge, shot, common_s, voters);
}

/* Where most takes from the sides are mirrored, those near the median plane are too, though they cannot show
 * it. */
static bool *mirrored_runs(const Session *session)
{
    OWNED long *wrong = NEW(long, session->runs + 1);
    OWNED long *right = NEW(long, session->runs + 1);
    for (const Progress *p = session->progress; p < session->progress + session->route.count; p++) {
        if (!p->latest || fabs(lateral_deg(p->latest->direction)) < CLEARLY_ASIDE_DEG)
            continue;
        wrong[session->takes[p->latest_take].run] += p->latest->fault == FAULT_WRONG_SIDE;
        right[session->takes[p->latest_take].run] += p->latest->fault == FAULT_NONE;
    }
    bool *mirrored = NEW(bool, session->runs + 1);
    for (size_t run = 0; run <= session->runs; run++)
        mirrored[run] = wrong[run] >= 2 && wrong[run] > right[run];
    return mirrored;
}

size_t judge_in_hindsight(const Judge *judge, Fault fault, size_t *targets)
{
    const Session *session = judge->session;
    size_t voters, count = 0;
    const double common_s = median_lateness_s(judge, &voters);
    OWNED bool *mirrored = mirrored_runs(session);
    for (size_t i = 0; i < session->route.count; i++) {
        const Progress *progress = &session->progress[i];
        if (progress->good &&
            (fault == FAULT_MIRRORED ? mirrored[session->takes[progress->good_take].run]
                                     : !arrival_fits(judge, progress->good, common_s, voters)))
            targets[count++] = i;
    }
    return count;
}
