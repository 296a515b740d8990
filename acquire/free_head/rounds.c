#include "acquire/free_head/rounds.h"

#include <stdint.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "impulse/clock/common_delay.h"
#include "impulse/free_head/distance.h"

#define TABLE_ELEVATION_DOUBT_DEG 3.0

static size_t loudspeaker_of(const Session *session, size_t take)
{
    return session->route.targets[session->log.takes[take].measurements[0].target].loudspeaker;
}

static bool is_of_round(const Session *session, size_t take, size_t run, size_t loudspeaker)
{
    return session->log.takes[take].run == run && loudspeaker_of(session, take) == loudspeaker;
}

size_t free_head_round_start(const Session *session, size_t loudspeaker)
{
    size_t first = session->log.take_count;
    while (first && is_of_round(session, first - 1, session->log.runs, loudspeaker))
        first--;
    return first;
}

static bool was_still(const Take *take)
{
    return take->measurements[0].quality.fault != FAULT_HEAD_MOVED;
}

const Take *free_head_find_ritual(const Session *session, size_t first, size_t end, Posture posture)
{
    for (size_t i = end; i-- > first;)
        if (session->log.takes[i].free_head.posture == posture && was_still(&session->log.takes[i]))
            return &session->log.takes[i];
    return NULL;
}

/* A take from the wrong side is the very evidence of swapped ears. */
static PosedTake posed(const Take *take, size_t round)
{
    const Quality *quality = &take->measurements[0].quality;
    const bool heard =
        quality_is_usable(quality) || quality->fault == FAULT_WRONG_SIDE || quality->fault == FAULT_ARRIVAL;
    return (PosedTake){round, take->free_head.posture, take->free_head.time_s, take->pose,
                       heard ? take->free_head.itd_s : NAN};
}

static void add_round(const Session *session, size_t first, size_t end, FreeHead *head, size_t *indices)
{
    const Take *nod = free_head_find_ritual(session, first, end, POSTURE_NODDING);
    const Take *facing =
        nod ? free_head_find_ritual(session, first, (size_t)(nod - session->log.takes), POSTURE_FACING)
            : NULL;
    if (!facing)
        return;
    const Loudspeaker *loudspeaker = &session->config.table.rows[loudspeaker_of(session, first)];
    const PosedTake opening = posed(facing, head->round_count);
    Round *round = &head->rounds[head->round_count++];
    *round = (Round){loudspeaker_distance_m(loudspeaker), loudspeaker->direction.elevation_deg,
                     TABLE_ELEVATION_DOUBT_DEG};
    round_begin(round, &opening, nod->pose);
    for (size_t i = first; i < end; i++)
        if (was_still(&session->log.takes[i])) {
            indices[head->count] = i;
            head->takes[head->count++] = posed(&session->log.takes[i], opening.round);
        }
}

bool free_head_solve_rounds(const Session *session, size_t first, FreeHead *head, size_t *indices,
                            Error *error)
{
    const size_t count = session->log.take_count;
    *head = (FreeHead){.takes = NEW(PosedTake, count - first), .rounds = NEW(Round, count - first)};
    for (size_t end = first; first < count; first = end) {
        while (end < count &&
               is_of_round(session, end, session->log.takes[first].run, loudspeaker_of(session, first)))
            end++;
        add_round(session, first, end, head, indices);
    }
    return !head->count || free_head_solve(head, error);
}

/* When each take's sound reached the centre of the head, from its origin. */
static double *centre_arrivals_s(const Session *session, const FreeHead *head, const size_t *indices)
{
    OWNED TimedTake *timed = NEW(TimedTake, head->count);
    double *arrivals_s = NEW(double, head->count);
    for (size_t i = 0; i < head->count; i++) {
        const Take *take = &session->log.takes[indices[i]];
        const FreeHeadRecord *heard = &take->free_head;
        const double left_s = take->measurements[0].quality.arrival_s + heard->left_onset_s;
        timed[i] = (TimedTake){head->placed[i].direction, {left_s, left_s - heard->itd_s}, NAN};
    }
    common_delay_settle(timed, head->count, CLOCK_SEPARATE, 1 / session->sweeps.current.rate_hz);
    for (size_t i = 0; i < head->count; i++)
        arrivals_s[i] = timed[i].centre_s;
    return arrivals_s;
}

/* Without a loopback, an origin that was lost is found again by the ears, which hides the distance. */
static bool share_a_clock(const Session *session, const Take *take, const Take *next)
{
    const double passed_frames =
        (next->free_head.time_s - take->free_head.time_s) * session->sweeps.current.rate_hz;
    return config_has_loopback(&session->config) ||
           fabs(next->origin_frame - take->origin_frame - next->drift * passed_frames) < 0.5;
}

/* False where the distances made it turn a round about, which must then be solved again. */
static bool time_distances(const Session *session, FreeHead *head, const size_t *indices,
                           const double *arrivals_s)
{
    OWNED double *times_s = NEW(double, head->count);
    size_t turned = SIZE_MAX;
    for (size_t first = 0, i = 0; i < head->count; i++) {
        const size_t round = head->takes[i].round;
        times_s[i] = head->takes[i].time_s;
        if (i + 1 < head->count && head->takes[i + 1].round == round &&
            share_a_clock(session, &session->log.takes[indices[i]], &session->log.takes[indices[i + 1]]))
            continue;
        const TimedRound timed = {i + 1 - first, head->placed + first, arrivals_s + first, times_s + first};
        if (round != turned && free_head_nodded_up(&timed)) {
            const Loudspeaker *loudspeaker = &session->config.table.rows[loudspeaker_of(session, indices[i])];
            free_head_turn_about(head, round, loudspeaker->direction.elevation_deg);
            turned = round;
        }
        free_head_time_distances(&timed);
        first = i + 1;
    }
    return turned == SIZE_MAX;
}

/* Each sound then reaches the centre when its loudspeaker's should, but for a delay that all share. */
static void place(Session *session, const Source *sources, const FreeHead *head, const size_t *indices,
                  const double *arrivals_s)
{
    OWNED double *late_s = NEW(double, head->count);
    for (size_t i = 0; i < head->count; i++)
        late_s[i] = arrivals_s[i] - sources[loudspeaker_of(session, indices[i])].delay_s;
    const double common_s = median(late_s, head->count);
    for (size_t i = 0; i < head->count; i++) {
        const PlacedTake *placed = &head->placed[i];
        Take *take = &session->log.takes[indices[i]];
        MeasurementRecord *record = take->measurements;
        record->direction = placed->direction;
        record->nearer_db = gain_to_db(head->rounds[head->takes[i].round].distance_m / placed->distance_m);
        record->quality.arrival_s -= late_s[i] - common_s;
        take->origin_frame += (late_s[i] - common_s) * session->sweeps.current.rate_hz;
        if (placed->stray && session->log.progress[record->target].good == record)
            take_log_discard(&session->log, record->target, FAULT_HEAD_MOVED);
    }
}

bool free_head_place_takes(Session *session, const Source *sources, double *doubt_deg, Error *error)
{
    SCOPED(free_head_free) FreeHead head = {0};
    OWNED size_t *indices = NEW(size_t, session->log.take_count);
    if (!config_has_free_head(&session->config))
        return true;
    if (!free_head_solve_rounds(session, 0, &head, indices, error))
        return FAIL_AT(error, "%s", session->folder);
    if (!head.count)
        return true;
    OWNED double *arrivals_s = centre_arrivals_s(session, &head, indices);
    if (!time_distances(session, &head, indices, arrivals_s)) {
        if (!free_head_solve(&head, error))
            return FAIL_AT(error, "%s", session->folder);
        free(arrivals_s);
        arrivals_s = centre_arrivals_s(session, &head, indices);
        time_distances(session, &head, indices, arrivals_s);
    }
    place(session, sources, &head, indices, arrivals_s);
    *doubt_deg = head.doubt_deg;
    return true;
}
