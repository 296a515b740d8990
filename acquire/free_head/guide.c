#include "acquire/free_head/guide.h"

#include "acquire/free_head/cue.h"
#include "acquire/free_head/order.h"
#include "acquire/free_head/rounds.h"
#include "acquire/live/schedule.h"
#include "core/memory.h"

enum { MOST_RITUAL_TRIES = 12, TAKES_BETWEEN_FACINGS = 19 };

#define PATIENCE_S 120.0
#define SETTLING_S 5.0      /* to get from the keyboard into the chair */
#define RECALL_S 4.0        /* between the ritual's calls */
#define STALL_S 3.0         /* without coming nearer to the goal */
#define NEAR_DEG 8.0        /* to the goal, in each of turn and lean */
#define NEW_DEG 7.0         /* from every take so far */
#define FIRST_TURN_DEG 50.0 /* which shows the order of a tracker's numbers */
#define STILL_SHARE 0.5     /* of [tracker] tolerance, in one beat */

static void ask_for_ritual(const Session *session, size_t target, Posture posture, TakeRequest *request)
{
    *request = (TakeRequest){1,
                             {target},
                             request->level_dbfs,
                             session->log.take_count + LIMIT_PLANNED,
                             .is_repeat_check = true,
                             .posture = posture};
}

/* The head faces the loudspeaker again when its round ends, and now and then before: each time is another
 * look at what is level, and unwinds the cables. */
static bool must_face_again(const Session *session, const TakeRequest *next)
{
    const size_t count = session->log.take_count;
    if (!count || session->log.takes[count - 1].run != session->log.runs)
        return false;
    const size_t row =
        session->route.targets[session->log.takes[count - 1].measurements[0].target].loudspeaker;
    const Take *facing =
        free_head_find_ritual(session, free_head_round_start(session, row), count, POSTURE_FACING);
    const bool ends = !next || session->route.targets[next->targets[0]].loudspeaker != row;
    return facing && &session->log.takes[count - 1] - facing > (ends ? 0 : TAKES_BETWEEN_FACINGS);
}

bool guide_next(Guide *guide, TakeRequest *request)
{
    const Session *session = guide->recorder->session;
    const size_t count = session->log.take_count;
    const bool pending = schedule_next(session, false, request);
    if (must_face_again(session, pending ? request : NULL)) {
        request->level_dbfs = take_total_level_dbfs(session, &session->log.takes[count - 1]);
        ask_for_ritual(session, session->log.takes[count - 1].measurements[0].target, POSTURE_FACING,
                       request);
    } else if (pending) {
        const size_t first =
            free_head_round_start(session, session->route.targets[request->targets[0]].loudspeaker);
        if (!free_head_find_ritual(session, first, count, POSTURE_FACING))
            ask_for_ritual(session, request->targets[0], POSTURE_FACING, request);
        else if (!free_head_find_ritual(session, first, count, POSTURE_NODDING))
            ask_for_ritual(session, request->targets[0], POSTURE_NODDING, request);
    } else {
        return false;
    }
    request->next = NULL;
    guide->ritual_tries = request->posture == POSTURE_FREE ? 0 : guide->ritual_tries + 1;
    return true;
}

/* The wait for one take. */
typedef struct {
    Guide *guide;
    const TakeRequest *request;
    size_t loudspeaker;
    const Take *facing; /* that opened the round; NULL before it */
    const Round *round; /* NULL until the ritual has opened it */
    bool tests_order;   /* the turn after the ritual, until which nobody knows which way to lead */
    double waited_s, still_s;
    double called_s;              /* when the ritual's call last sounded */
    double nearest_deg, neared_s; /* how near the head has come to its goal, and when */
    Rotation sensor;
    Direction seen, goal;
} Wait;

static void follow_head(Wait *wait, double time_s)
{
    Guide *guide = wait->guide;
    const Rotation head =
        round_head_pose(wait->round, time_s, rotation_in_order(wait->sensor, wait->round->reordered));
    const double yaw_deg = rotation_apply(head, (Direction){0, 0}).azimuth_deg;
    guide->wound_deg += wrap_180(yaw_deg - guide->yaw_deg);
    guide->yaw_deg = yaw_deg;
    wait->seen = vector_direction(round_way_m(wait->round, head));
}

/* Plays one cue, and follows the head meanwhile. */
static bool beat(Wait *wait, Cue cue, Error *error)
{
    Recorder *recorder = wait->guide->recorder;
    const Config *config = &recorder->session->config;
    Rig *rig = recorder->rig;
    const Scene scene = {SCENE_CUE, .cue = cue, .loudspeaker = wait->loudspeaker};
    CueTime time;
    Pose pose;
    rig->tracker->begin(rig->tracker);
    if (!cue_play(recorder, scene, wait->request->level_dbfs, &time, error) ||
        !rig->tracker->end(rig->tracker, &pose, error))
        return false;
    const double time_s = time.start_s, length_s = time.length_s;
    wait->waited_s += length_s;
    wait->still_s =
        pose.wander_deg < STILL_SHARE * config->tracker.tolerance_deg ? wait->still_s + length_s : 0;
    wait->sensor = pose.mean;
    wait->guide->stream_s =
        time_s + length_s + config->sweep.repeats * (config->sweep.duration_s + config->sweep.tail_s);
    if (wait->round)
        follow_head(wait, time_s);
    return true;
}

/* A nod in the other order may be a turn in this one, so it counts only once the call has been repeated. */
static bool has_nodded(const Wait *wait, bool reordered)
{
    if (reordered && !(wait->facing->free_head.order_is_open && wait->waited_s > RECALL_S + 2))
        return false;
    return order_sees_nod(rotation_in_order(wait->facing->pose, reordered),
                          rotation_in_order(wait->sensor, reordered), LEAST_NOD_DEG + 3);
}

static double moved_deg(const Wait *wait)
{
    return rotation_angle_deg(wait->facing->pose, wait->sensor);
}

/* Whether a take may be made where the head is now. */
static bool is_in_place(const Wait *wait)
{
    if (wait->tests_order)
        return moved_deg(wait) > FIRST_TURN_DEG ||
               (wait->waited_s > 2 * STALL_S && moved_deg(wait) > NEW_DEG);
    if (wait->request->posture == POSTURE_FREE)
        return gaps_clearance_deg(wait->guide->recorder->session, wait->seen) > NEW_DEG ||
               direction_angle_deg(wait->seen, wait->goal) < NEAR_DEG * M_SQRT2;
    if (!wait->facing)
        return wait->waited_s > SETTLING_S;
    if (wait->request->posture == POSTURE_NODDING)
        return has_nodded(wait, false) || has_nodded(wait, true);
    const bool reordered = wait->round && wait->round->reordered;
    const double tilt_deg = rotation_tilt_deg(rotation_in_order(wait->facing->pose, reordered),
                                              rotation_in_order(wait->sensor, reordered));
    return tilt_deg < LEAST_NOD_DEG && fabs(wrap_180(wait->seen.azimuth_deg)) < 25;
}

static int sign_beyond(double value, double least)
{
    return (value > least) - (value < -least);
}

static void choose_goal(Wait *wait)
{
    const Guide *guide = wait->guide;
    wait->goal = gaps_choose(guide->recorder->session, wait->loudspeaker, &guide->misses, wait->seen,
                             guide->wound_deg);
    wait->nearest_deg = INFINITY;
}

static Cue steer(Wait *wait)
{
    if (wait->nearest_deg < INFINITY && wait->waited_s > wait->neared_s + STALL_S) {
        misses_add(&wait->guide->misses, wait->goal);
        choose_goal(wait);
    }
    const Move move = gaps_move(wait->seen, wait->goal, wait->guide->wound_deg);
    if (hypot(move.turn_deg, move.lean_deg) < wait->nearest_deg - 2) {
        wait->nearest_deg = hypot(move.turn_deg, move.lean_deg);
        wait->neared_s = wait->waited_s;
    }
    return (Cue){POSTURE_FREE, sign_beyond(move.turn_deg, NEAR_DEG), sign_beyond(move.lean_deg, NEAR_DEG)};
}

/* Silence means that the head may stay. */
static Cue choose_cue(Wait *wait)
{
    if (wait->tests_order)
        return (Cue){POSTURE_FREE, .turn = !is_in_place(wait)};
    if (wait->request->posture == POSTURE_FREE)
        return wait->still_s > 0 && is_in_place(wait) ? (Cue){0} : steer(wait);
    if (wait->waited_s < wait->called_s + RECALL_S || (wait->called_s >= 0 && is_in_place(wait)))
        return (Cue){0};
    wait->called_s = wait->waited_s;
    return (Cue){wait->request->posture};
}

/* The last beat is silent, so that no cue rings into the sweep. */
static bool wait_for_pose(Wait *wait, Error *error)
{
    const double hold_s = wait->request->posture == POSTURE_FREE ? 0.25 : 1.1;
    for (bool ready = false; !ready;) {
        const Cue cue = choose_cue(wait);
        if (!beat(wait, cue, error))
            return false;
        ready =
            cue.call == POSTURE_FREE && !cue.turn && !cue.lean && wait->still_s > hold_s && is_in_place(wait);
        if (!ready && wait->waited_s > PATIENCE_S)
            return FAIL(error,
                        "for %g s the head did not hold still %s; check that the tracker is on the head and "
                        "that the tones can be heard, or raise [tracker] tolerance",
                        PATIENCE_S,
                        wait->request->posture == POSTURE_FREE      ? "in a new pose"
                        : wait->request->posture == POSTURE_NODDING ? "while looking down"
                                                                    : "while facing the loudspeaker");
    }
    return true;
}

/* The subject sets out from where the last take was, whatever they have done since. */
static void aim(Wait *wait, const FreeHead *head)
{
    const Take *last =
        &wait->guide->recorder->session->log.takes[wait->guide->recorder->session->log.take_count - 1];
    wait->round = &head->rounds[0];
    wait->tests_order = wait->facing && last->free_head.order_is_open &&
                        wait->request->posture == POSTURE_FREE &&
                        head->takes[head->count - 1].posture == POSTURE_NODDING;
    wait->sensor = last->pose;
    follow_head(wait, last->free_head.time_s);
    choose_goal(wait);
}

bool guide_await(Guide *guide, TakeRequest *request, Error *error)
{
    const Session *session = guide->recorder->session;
    const size_t row = session->route.targets[request->targets[0]].loudspeaker;
    const size_t first = free_head_round_start(session, row), count = session->log.take_count;
    const Loudspeaker *loudspeaker = &session->config.table.rows[row];
    SCOPED(free_head_free) FreeHead head = free_head_rounds(session, first);
    Wait wait = {guide,
                 request,
                 row,
                 free_head_find_ritual(session, first, count, POSTURE_FACING),
                 .called_s = -RECALL_S,
                 .seen = {0, loudspeaker->direction.elevation_deg}};
    if (guide->ritual_tries > MOST_RITUAL_TRIES)
        return FAIL(error,
                    "the head keeps moving during the ritual's sweeps; hold still until each has ended, or "
                    "raise [tracker] tolerance");
    free_head_thin(&head);
    if ((head.count && !free_head_solve(&head, error)) ||
        !rig_select(guide->recorder->rig, loudspeaker, error))
        return false;
    if (head.round_count)
        aim(&wait, &head);
    else
        *guide = (Guide){guide->recorder, .ritual_tries = guide->ritual_tries};
    if (!wait_for_pose(&wait, error))
        return false;
    request->seen = direction_tidy(wait.seen);
    return true;
}
