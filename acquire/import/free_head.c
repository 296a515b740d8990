/* The directions of a free head's sweeps, from its log and the recording itself. */
#include <stdlib.h>

#include "acquire/import/import.h"
#include "core/head/interaural.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "impulse/clock/search.h"
#include "impulse/free_head/distance.h"
#include "impulse/free_head/log_time.h"

enum { LEAST_TAKES = 24 };

#define LOUDSPEAKER_ELEVATION_DOUBT_DEG 25.0
#define SOME_DOUBT_DEG 5.0
#define MOST_DOUBT_DEG 8.0
#define MOVE_MORE                                                                                            \
    "take 60 or more poses over a whole turn, and tilt the head by 20° or more in each: forward, back and " \
    "to both sides"

static PosedTake unposed(const Import *import, const ImportedTake *take)
{
    const bool heard = quality_is_usable(&take->quality);
    double onsets[2];
    direct_onsets_s(&take->direct, lround(0.003 * import->rate_hz), onsets);
    return (PosedTake){.time_s =
                           (take->arrival_frame + (double)import->played.sweep.frames / 2) / import->rate_hz,
                       .itd_s = heard ? onsets[0] - onsets[1] : NAN};
}

static bool find_offset(Import *import, const SensorLog *log, const FreeHead *head, Error *error)
{
    OWNED PosedTake *heard = NEW(PosedTake, head->count);
    size_t count = 0;
    Fault fault = FAULT_NONE;
    for (size_t i = 0; i < head->count; i++)
        if (isnan(head->takes[i].itd_s))
            fault = import->takes[i].quality.fault;
        else
            heard[count++] = head->takes[i];
    if (head->count < LEAST_TAKES)
        return REFUSE(error, "%zu sweeps are too few to find the directions; " MOVE_MORE, head->count);
    if (count < LEAST_TAKES)
        return REFUSE(error, "only %zu of the %zu sweeps can show their direction, since %s; %s", count,
                      head->count, fault_text(fault),
                      fault == FAULT_NOISE ? "record them louder, or in a quieter room"
                                           : fault_cure_imported(fault));
    import->free_head.log_offset_s =
        log_offset_s(log, heard, count, (double)import->played.sweep.frames / import->rate_hz);
    return !isnan(import->free_head.log_offset_s) ||
           REFUSE(error,
                  "the log, of %.3g s, holds poses for less than half of the sweeps, which last %.0f s; log "
                  "several poses a second, from before the first sweep until after the last",
                  log->times_s[log->count - 1] - log->times_s[0],
                  head->takes[head->count - 1].time_s - head->takes[0].time_s);
}

/* Rows have gone, and with them perhaps the names that the takes had borrowed. Any reference moves up. */
static void close_ranks(Import *import, size_t rows_before)
{
    const size_t rows = import->table->count;
    const bool has_reference = import->count > rows_before;
    if (has_reference)
        import->takes[rows] = import->takes[rows_before];
    import->count = rows + has_reference;
    for (size_t i = 0; i < import->count; i++) {
        ImportedTake *take = &import->takes[i];
        take->row = &import->table->rows[i < rows ? i : 0];
        take->tracks[0].path = take->tracks[1].path = i < rows ? take->row->files[0] : take->row->reference;
    }
}

/* The sweeps play on whatever the head does, so these are no failures, and the session does without them. */
static void leave_out(Import *import, FreeHead *head, const bool *unwanted, const char *reason)
{
    OWNED double *frames = NEW(double, head->count);
    Arrivals left = {0, frames};
    size_t kept = 0;
    for (size_t i = 0; i < head->count; i++) {
        if (unwanted[i]) {
            frames[left.count++] = import->takes[i].arrival_frame;
            sound_free(&import->takes[i].direct);
            continue;
        }
        if (head->placed)
            head->placed[kept] = head->placed[i];
        head->takes[kept] = head->takes[i];
        import->takes[kept] = import->takes[i];
        kept++;
    }
    take_table_remove(import->table, unwanted);
    close_ranks(import, head->count);
    OWNED char *times = arrivals_text(&left, import->rate_hz);
    if (left.count)
        WARN("%zu of %zu sweeps %s left out, since %s: at %s", left.count, head->count,
             left.count == 1 ? "is" : "are", reason, times);
    head->count = kept;
}

static bool keep_still_takes(Import *import, const SensorLog *log, FreeHead *head, Error *error)
{
    const double tolerance_deg = import->config->tracker.tolerance_deg;
    const size_t all = head->count;
    OWNED bool *moved = NEW(bool, all);
    size_t still = 0;
    for (size_t i = 0; i < all; i++) {
        const HeldPose held = log_held_pose(log, head->takes[i].time_s + import->free_head.log_offset_s,
                                            (double)import->played.sweep.frames / import->rate_hz);
        head->takes[i].sensor = held.mean;
        moved[i] = held.wander_deg > tolerance_deg;
        still += !moved[i];
    }
    if (still < LEAST_TAKES)
        return REFUSE(
            error,
            "the log shows a still head for only %zu of the %zu sweeps; check that it is this recording's, "
            "and move only between the sweeps",
            still, all);
    OWNED char *reason = string_format("the head moved by over %g°, or the log has no pose", tolerance_deg);
    leave_out(import, head, moved, reason);
    return true;
}

/* A head on a chair stays more or less upright, so the world's vertical stays put in the sensor. */
static bool check_upright(const FreeHead *head, Error *error)
{
    Vector up = {0};
    for (size_t i = 0; i < head->count; i++)
        up = vector_mix(up, 1, rotation_turn_back(head->takes[i].sensor, UPWARD), 1 / (double)head->count);
    return sqrt(vector_dot(up, up)) > 0.65 ||
           REFUSE(error,
                  "the poses do not turn about z; give quaternions that turn the sensor into a world whose z "
                  "is up, and check which column is qw");
}

static bool find_ritual(FreeHead *head, Error *error)
{
    PosedTake *first = head->takes, *last = first + head->count - 1, *nod = first;
    while (nod < last && rotation_angle_deg(first->sensor, nod->sensor) < LEAST_NOD_DEG + 3)
        nod++;
    const double tilt_deg = rotation_tilt_deg(first->sensor, nod->sensor);
    if (fabs(first->itd_s) > 150e-6 || fabs(nod->itd_s) > 200e-6 || tilt_deg < LEAST_NOD_DEG ||
        tilt_deg < 0.7 * rotation_angle_deg(first->sensor, nod->sensor))
        return REFUSE(
            error,
            "the sweeps at %.0f and %.0f s are not the opening ritual; face the loudspeaker with a level "
            "head for the first sweep, and look down by about 30° for the next",
            first->time_s, nod->time_s);
    first->posture = POSTURE_FACING;
    nod->posture = POSTURE_NODDING;
    round_begin(head->rounds, first, nod->sensor);
    if (rotation_tilt_deg(first->sensor, last->sensor) < 15 && !(fabs(last->itd_s) > 150e-6))
        last->posture = POSTURE_FACING;
    else
        WARN("the head does not face the loudspeaker in the last sweep, so the first alone shows what is "
             "level");
    return true;
}

static bool check_doubt(const FreeHead *head, Error *error)
{
    if (!(head->doubt_deg <= MOST_DOUBT_DEG))
        return REFUSE(error, "these poses leave the directions open by about %.0f°; " MOVE_MORE,
                      head->doubt_deg);
    if (head->doubt_deg > SOME_DOUBT_DEG)
        WARN("the directions are sure to only about %.0f°; next time, " MOVE_MORE, head->doubt_deg);
    return true;
}

static void adopt(Import *import, FreeHead *head)
{
    OWNED bool *stray = NEW(bool, head->count);
    for (size_t i = 0; i < head->count; i++)
        stray[i] = head->placed[i].stray;
    leave_out(import, head, stray, "the delay between the ears does not fit the pose");
    for (size_t i = 0; i < head->count; i++)
        import->table->rows[i].direction = head->placed[i].direction;
    import->free_head = (FreeHeadFindings){
        head->doubt_deg, head->miss_s, import->free_head.log_offset_s, head->rounds[0].elevation_deg,
        head->rounds[0].drift_deg_min + head->rounds[0].bend_deg_min2 *
                                            (head->takes[head->count - 1].time_s - head->rounds[0].start_s) /
                                            60};
}

/* A player that repeats the sweep at even steps is a clock, whatever its rate. False where the
 * distances show that the nod went up. */
static bool find_distances(Import *import, FreeHead *head)
{
    OWNED double *numbers = NEW(double, head->count);
    OWNED double *arrivals_s = NEW(double, head->count);
    OWNED PlacedTake *timed = NEW(PlacedTake, head->count);
    size_t count = 0;
    for (size_t i = 0; i < head->count; i++) {
        if (isnan(head->takes[i].itd_s))
            continue;
        timed[count] = head->placed[i];
        numbers[count] = (double)import->takes[i].index_in_file;
        arrivals_s[count++] = import->takes[i].origin_frame / import->rate_hz;
    }
    const TimedRound round = {count, timed, arrivals_s, numbers};
    const bool nodded_up = free_head_nodded_up(&round);
    free_head_time_distances(&round);
    for (size_t i = 0, k = 0; i < head->count; i++) {
        const PlacedTake *placed = isnan(head->takes[i].itd_s) ? &head->placed[i] : &timed[k++];
        import->takes[i].nearer_db = gain_to_db(head->rounds[0].distance_m / placed->distance_m);
    }
    return !nodded_up;
}

static bool solve(Import *import, FreeHead *head, Error *error)
{
    if (!free_head_solve(head, error) || !check_doubt(head, error))
        return false;
    adopt(import, head);
    import_settle_clocks(import, CLOCK_SEPARATE);
    return true;
}

static bool solve_upright(Import *import, FreeHead *head, Error *error)
{
    if (!solve(import, head, error))
        return false;
    if (find_distances(import, head))
        return true;
    free_head_turn_about(head, 0, -head->rounds[0].elevation_deg);
    if (!solve(import, head, error))
        return false;
    find_distances(import, head);
    return true;
}

bool import_settle_free_head(Import *import, Error *error)
{
    const SensorLog log = {import->poses->count, import->poses->times_s, import->poses->sensor};
    SCOPED(free_head_free)
    FreeHead head = {import->table->count, 1, NEW(PosedTake, import->table->count), NEW(Round, 1)};
    head.rounds[0] = (Round){import->sources[0].distance_m, 0, LOUDSPEAKER_ELEVATION_DOUBT_DEG};
    if (import->sources[0].distance_m < NEAREST_TO_FREE_HEAD_M)
        return REFUSE(error,
                      "a loudspeaker at %g m is too near for a head that moves; give {{option distance}} in "
                      "metres, and measure from %g m or more",
                      import->sources[0].distance_m, NEAREST_TO_FREE_HEAD_M);
    for (size_t i = 0; i < head.count; i++)
        head.takes[i] = unposed(import, &import->takes[i]);
    if (!find_offset(import, &log, &head, error) || !keep_still_takes(import, &log, &head, error) ||
        !check_upright(&head, error) || !find_ritual(&head, error) || !solve_upright(import, &head, error))
        return FAIL_AT(error, "%s with %s", import->takes[0].tracks[0].path, import->poses->path);
    return true;
}
