#include "acquire/free_head/rounds.h"

#include <math.h>

#include "acquire/free_head/order.h"
#include "core/memory.h"
#include "rig/tracker/mounting.h"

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
PosedTake free_head_posed(const TakeLog *log, size_t index)
{
    const Take *take = &log->takes[index];
    const FreeHeadRecord *record = &take->free_head;
    const Quality *quality = &take->measurements[0].quality;
    const bool heard =
        quality_is_usable(quality) || quality->fault == FAULT_WRONG_SIDE || quality->fault == FAULT_ARRIVAL;
    return (PosedTake){.number = index,
                       .posture = record->posture,
                       .time_s = record->time_s,
                       .sensor = take->pose,
                       .itd_s = heard && record->present ? record->itd_s : NAN,
                       .left_onset_s = quality->arrival_s + record->left_onset_s,
                       .tick = record->time_s};
}

/* Without a loopback, an origin that was lost is found again by the ears, which hides the distance. */
static bool share_a_clock(const Config *config, const Take *take, const Take *next)
{
    const double passed_frames = (next->free_head.time_s - take->free_head.time_s) * config->audio.rate_hz;
    return config_has_loopback(config) ||
           fabs(next->origin_frame - take->origin_frame - next->drift * passed_frames) < 0.5;
}

/* Has no round where the ritual has not opened one. */
static FreeHead read_round(const Session *session, size_t first, size_t end, bool reordered)
{
    const Take *takes = session->log.takes,
               *nod = free_head_find_ritual(session, first, end, POSTURE_NODDING);
    const Take *facing =
        nod ? free_head_find_ritual(session, first, (size_t)(nod - takes), POSTURE_FACING) : NULL;
    if (!facing)
        return (FreeHead){0};
    const Loudspeaker *loudspeaker = &session->config.table.rows[loudspeaker_of(session, first)];
    const double elevation_deg = loudspeaker->direction.elevation_deg;
    FreeHead head = {0, 1, NEW(PosedTake, end - first), NEW(Round, 1)};
    *head.rounds =
        (Round){loudspeaker_distance_m(loudspeaker), elevation_deg, elevation_deg, .reordered = reordered};
    for (size_t i = first; i < end; i++) {
        if (!was_still(&takes[i]))
            continue;
        PosedTake *posed = &head.takes[head.count++];
        *posed = free_head_posed(&session->log, i);
        posed->sensor = rotation_in_order(posed->sensor, reordered);
        if (&takes[i] == facing)
            round_begin(head.rounds, posed, rotation_in_order(nod->pose, reordered));
    }
    return head;
}

static void add_round(const Session *session, size_t first, size_t end, FreeHead *head)
{
    const Take *takes = session->log.takes;
    const bool is_open = takes[first].free_head.order_is_open;
    SCOPED(free_head_free) FreeHead as_read = read_round(session, first, end, false);
    SCOPED(free_head_free) FreeHead other = is_open ? read_round(session, first, end, true) : (FreeHead){0};
    const FreeHead *round = other.count && order_prefers_other(&as_read, &other) ? &other : &as_read;
    if (!round->count)
        return;
    for (size_t i = 0; i < round->count; i++) {
        PosedTake *posed = &head->takes[head->count++];
        *posed = round->takes[i];
        posed->round = head->round_count;
        posed->new_clock = head->count > 1 &&
                           !share_a_clock(&session->config, &takes[posed[-1].number], &takes[posed->number]);
    }
    head->rounds[head->round_count++] = *round->rounds;
}

FreeHead free_head_rounds(const Session *session, size_t first)
{
    const size_t count = session->log.take_count;
    FreeHead head = {.takes = NEW(PosedTake, count - first), .rounds = NEW(Round, count - first)};
    for (size_t end = first; first < count; first = end) {
        while (end < count &&
               is_of_round(session, end, session->log.takes[first].run, loudspeaker_of(session, first)))
            end++;
        add_round(session, first, end, &head);
    }
    return head;
}
