#include "acquire/quality.h"

#include "core/memory.h"
#include "core/number.h"

/* On real heads the signs of the cues hold from about 13 degrees off the median plane; their sizes do not. */
#define CLEARLY_ASIDE_DEG 20.0

#define LEVEL_TOLERANCE_DB 12.0

static double lateral_deg(Direction direction)
{
    return degrees(asin(clamp(direction_vector(direction).y, -1, 1)));
}

/* Such a sound may have come round the seat and the legs, late and weak. */
static bool is_from_below(const Shot *shot)
{
    return shot->direction.elevation_deg < -60;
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
    if (fabs(aside_deg) >= 45 && side * left_lead_s < 100e-6 &&
        side * ild_db < 1.5) /* as when the table never turns */
        return true;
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

/* Single takes that failed on their arrival alone vote too, or a few wrong ones at the start would outvote
 * the rest.
 */
static double median_lateness_s(const Judge *judge, size_t *voters)
{
    const Session *session = judge->session;
    OWNED double *values = NEW(double, session->route.count);
    *voters = 0;
    for (const Progress *p = session->progress; p < session->progress + session->route.count; p++)
        if (p->good || (p->latest && p->latest->fault == FAULT_ARRIVAL &&
                        session->takes[p->latest_take].shot_count == 1))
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
    if (is_from_below(shot) && late_s > common_s)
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

static double level_against_reference_db(const Judge *judge, const Shot *shot)
{
    const LoudspeakerFacts *facts = facts_of(judge, shot->target);
    return shot->low_db - (facts->level_db[0] + facts->level_db[1]) / 2;
}

static bool level_fits(const Judge *judge, const Shot *shot)
{
    const Session *session = judge->session;
    if (!judge->reference)
        return true;
    OWNED double *levels_db = NEW(double, session->route.count);
    size_t count = 0;
    for (size_t i = 0; i < session->route.count; i++)
        if (session->progress[i].good)
            levels_db[count++] = level_against_reference_db(judge, session->progress[i].good);
    const double louder_db = level_against_reference_db(judge, shot) - median(levels_db, count);
    return count < 3 ||
           (louder_db < LEVEL_TOLERANCE_DB && (louder_db > -LEVEL_TOLERANCE_DB || is_from_below(shot)));
}

static bool side_fits(const Judge *judge, const Shot *shot, const Observation *seen)
{
    const LoudspeakerFacts *facts = facts_of(judge, shot->target);
    const double microphones_db = facts ? facts->level_db[0] - facts->level_db[1] : 0;
    return judge->head_absent ||
           !cues_contradict(shot->direction, seen->itd_s,
                            seen->ear_gain_db[0] - seen->ear_gain_db[1] - microphones_db);
}

Fault judge_responses(const Judge *judge, const Shot *shot, const Observation *seen, bool burst,
                      bool is_anchor)
{
    size_t voters;
    const double common_s = median_lateness_s(judge, &voters);
    const Fault silence = find_silence(seen, facts_of(judge, shot->target));
    if (burst || silence != FAULT_NONE)
        return burst ? FAULT_BURST : silence;
    if (seen->snr_db < 15) /* the lowest min_snr; below it nothing else can be told */
        return FAULT_NOISE;
    if (!side_fits(judge, shot, seen))
        return FAULT_WRONG_SIDE;
    if (!is_anchor && !arrival_fits(judge, shot, common_s, voters))
        return FAULT_ARRIVAL;
    if (!is_anchor && !level_fits(judge, shot))
        return FAULT_LEVEL;
    /* Noise comes last, so that a take which has it can be accepted later on that ground alone. */
    return seen->snr_db < judge->session->config.quality.min_snr_db ? FAULT_NOISE : FAULT_NONE;
}

typedef struct {
    size_t wrong, right; /* directions at the sides */
} Sides;

/* Where most takes from the sides are mirrored, those near the median plane are too, though they cannot show
 * it. */
static bool *mirrored_runs(const Session *session)
{
    OWNED Sides *sides = NEW(Sides, session->runs + 1);
    OWNED size_t *counted_in = NEW(size_t, session->route.count);
    for (const Take *take = session->takes; take < session->takes + session->take_count; take++)
        for (const Shot *shot = take->shots; shot < take->shots + take->shot_count; shot++) {
            if (fabs(lateral_deg(shot->direction)) < CLEARLY_ASIDE_DEG)
                continue;
            sides[take->run].right += shot->fault == FAULT_NONE || shot->fault == FAULT_STUCK_RELAY;
            if (shot->fault == FAULT_WRONG_SIDE && counted_in[shot->target] != take->run) {
                counted_in[shot->target] = take->run;
                sides[take->run].wrong++;
            }
        }
    bool *mirrored = NEW(bool, session->runs + 1);
    for (size_t run = 0; run <= session->runs; run++)
        mirrored[run] = sides[run].wrong > sides[run].right;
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
