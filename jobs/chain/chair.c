#include "jobs/chain/chair.h"

#include <stdlib.h>

#include "acquire/chair/turns.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "impulse/place/chair_reach.h"
#include "impulse/place/chair_turn.h"
#include "jobs/chain/geometry.h"
#include "jobs/chain/place.h"

#define RESTING_DEG 1.5     /* from the last take that counts; nearer ones would only outweigh the others */
#define NOT_FACING_DEG 25.0 /* more than a careful start and the method's own error together */
#define EARS_ASKEW_DEG 2.0  /* by which real heads differ from the usual one, which the sound cannot show */

/* For starts that scatter by 4°. On public heads, three of them bring the worst mean error from 8° to about
 * 5°. The limit holds the harm of a subject who always starts a little aside. */
#define USUAL_HEAD_IN_STARTS 2.0
#define MOST_ASKEW_DEG 4.0

typedef struct {
    TurnTakes takes;
    Measurement **members; /* for each take of the path */
    ChairPath path;
    Fault fault;
} HeardTurn;

static bool is_of_turn(const TakeLog *log, size_t target, TurnTakes turn)
{
    const Progress *progress = &log->progress[target];
    return progress->latest && log->takes[progress->latest_take].chair.turn == turn.first->chair.turn;
}

static HeardTurn hear_turn(const Session *session, TurnTakes takes, const Measurements *good)
{
    const TakeLog *log = &session->log;
    const Target *target = &session->route.targets[takes.first->measurements->target];
    HeardTurn turn = {
        takes,
        NEW(Measurement *, good->count),
            {target->direction.elevation_deg, turn_period_s(takes), .takes = NEW(ChairTake, good->count)}};
    ChairPath *path = &turn.path;
    for (Measurement *m = good->items; m < good->items + good->count; m++)
        if (is_of_turn(log, m->target, takes)) {
            turn.members[path->count] = m;
            path->takes[path->count++] =
                chair_take(m, log->takes[log->progress[m->target].good_take].chair.time_s);
        }
    path->spoilt = takes.count - min_size(path->count, takes.count);
    chair_path_solve(path);
    const Way way = takes.first->chair.way;
    turn.fault = chair_turn_fault(path, geometry_is_mirrored(&session->config) ? -way : way, 1);
    return turn;
}

/* A live take's recording begins as its sweep is sent. An imported one's says nothing of that, but its beat
 * does.
 */
static void even_levels(const Session *session, const HeardTurn *turn)
{
    const ChairPath *path = &turn->path;
    OWNED TickedTake *ticked = NEW(TickedTake, path->count);
    double beat = 0;
    for (size_t i = 0; i < path->count; i++) {
        const double time_s = path->takes[i].time_s;
        const Take *take = &session->log.takes[session->log.progress[turn->members[i]->target].good_take];
        const double origin_s = take->origin_frame / session->config.audio.rate_hz;
        beat += i ? round((time_s - path->takes[i - 1].time_s) / path->period_s) : 0;
        ticked[i] = session_is_imported(session) ? (TickedTake){turn->members[i], time_s, beat}
                                                 : (TickedTake){turn->members[i], origin_s, time_s};
    }
    chair_even_levels(ticked, path->count);
}

static void direct_takes(const TakeReader *reader, const HeardTurn *turn, TakeLog *log)
{
    const Sweep *sweep = deconvolver_sweep(reader->deconvolvers[turn->takes.first->sweep]);
    double last_deg = INFINITY;
    for (size_t i = 0; i < turn->path.count; i++) {
        const ChairTake *take = &turn->path.takes[i];
        Measurement *measurement = turn->members[i];
        chair_direct(&turn->path, i, sweep, measurement);
        measurement->turn = turn->takes.first->chair.turn;
        measurement->stated = measurement->direction;
        take_log_good_record(log, measurement->target)->direction = measurement->direction;
        if (turn->fault)
            take_log_discard(log, measurement->target, turn->fault);
        else if (!chair_take_is_sure(take) || fabs(take->azimuth_deg - last_deg) < RESTING_DEG)
            log->progress[measurement->target] = (Progress){.passed_over = true};
        else
            last_deg = take->azimuth_deg;
    }
}

static void tell_of_turn(const ChairPath *path, Fault fault, Findings *findings)
{
    const double left_deg = chair_turned_deg(path, WAY_LEFT);
    const double start_deg = fabs(wrap_180(path->takes[0].azimuth_deg));
    if (fault != FAULT_TURN_FAST && fault != FAULT_TURN_UNCLEAR)
        notice(NOTICE_INFO, "By the sound, the chair turned %.0f° to the %s in %.0f s at elevation %g°.",
               fabs(left_deg), way_name(left_deg > 0 ? WAY_LEFT : WAY_RIGHT),
               path->takes[path->count - 1].time_s - path->takes[0].time_s, path->elevation_deg);
    if (!fault && start_deg > NOT_FACING_DEG)
        string_list_add(&findings->corrections, "the turn at elevation %g° began %.0f° from the loudspeaker",
                        path->elevation_deg, start_deg);
}

static double doubt_deg(const HeardTurn *turns, size_t count)
{
    double squares = 0, takes = 0;
    for (const HeardTurn *turn = turns; turn < turns + count; turn++)
        for (size_t i = 0; i < turn->path.count && !turn->fault; i++)
            if (chair_take_is_sure(&turn->path.takes[i])) {
                squares += pow(turn->path.takes[i].doubt_deg, 2);
                takes++;
            }
    return takes > 0 ? hypot(sqrt(squares / takes), EARS_ASKEW_DEG) : 0;
}

/* Ears may sit askew of the face, which the sound cannot tell from the azimuth. The starts can. */
static void heed_starts(const HeardTurn *turns, size_t count)
{
    double sum_deg = 0, witnesses = USUAL_HEAD_IN_STARTS;
    for (const HeardTurn *turn = turns; turn < turns + count; turn++)
        if (!turn->fault && chair_began_facing(&turn->path)) {
            sum_deg += wrap_180(turn->path.takes->azimuth_deg);
            witnesses++;
        }
    for (const HeardTurn *turn = turns; turn < turns + count; turn++)
        for (size_t i = 0; i < turn->path.count; i++)
            turn->path.takes[i].azimuth_deg -= clamp(sum_deg / witnesses, -MOST_ASKEW_DEG, MOST_ASKEW_DEG);
}

/* That is one mistake of the whole set-up, which its operator can name without new takes. */
static void blame_mirror_if_all_reversed(HeardTurn *turns, size_t count, Findings *findings)
{
    for (size_t i = 0; i < count; i++)
        if (turns[i].fault != FAULT_TURN_REVERSED)
            return;
    findings_set_fault(
        findings, GEOMETRY_LEFT_FOR_RIGHT,
        "left and right are swapped: either the ears are, or the chair turned the other way than "
        "stated, which makes the azimuths run clockwise");
    for (size_t i = 0; i < count; i++)
        turns[i].fault = FAULT_NONE;
}

void place_chair(const TakeReader *reader, Measurements *good, Outcome *outcome)
{
    Session *session = &outcome->judged;
    TakeLog *log = &session->log;
    OWNED HeardTurn *turns = NEW(HeardTurn, good->count);
    size_t count = 0;
    for (const Measurement *m = good->items; m < good->items + good->count; m++)
        if (!count || !is_of_turn(log, m->target, turns[count - 1].takes))
            turns[count++] = hear_turn(session, turn_takes(log, log->progress[m->target].good_take), good);
    if (count)
        blame_mirror_if_all_reversed(turns, count, &outcome->findings);
    heed_starts(turns, count);
    outcome->direction_doubt_deg = doubt_deg(turns, count);
    for (HeardTurn *turn = turns; turn < turns + count; turn++) {
        direct_takes(reader, turn, log);
        if (!turn->fault && session->config.processing.distance_correction)
            even_levels(session, turn);
        tell_of_turn(&turn->path, turn->fault, &outcome->findings);
        chair_path_free(&turn->path);
        free(turn->members);
    }
    keep_good_measurements(log, good);
}

static void spare_in_turn(TakeLog *log, TurnTakes turn)
{
    OWNED double *azimuths_deg = NEW(double, turn.count);
    size_t count = 0;
    for (const Take *take = turn.first; take < turn.first + turn.count; take++)
        if (log->progress[take->measurements->target].good == take->measurements)
            azimuths_deg[count++] = take->measurements->direction.azimuth_deg;
    if (widest_gap_deg(azimuths_deg, count) > CHAIR_WIDEST_GAP_DEG + 2 * RESTING_DEG)
        return;
    for (const Take *take = turn.first; take < turn.first + turn.count; take++) {
        const Fault fault = take->measurements->quality.fault;
        if (fault == FAULT_NONE)
            continue;
        log->progress[take->measurements->target] = (Progress){.passed_over = true};
        notice(NOTICE_INFO, "Take %zu is left out, since %s. Its turn is whole without it.", take->number,
               fault_text(fault));
    }
}

void chair_spare_spoilt_takes(Session *judged)
{
    TakeLog *log = &judged->log;
    for (size_t i = 0; i < log->take_count && session_has_free_chair(judged); i += turn_takes(log, i).count)
        spare_in_turn(log, turn_takes(log, i));
}
