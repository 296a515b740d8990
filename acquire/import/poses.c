/* The directions of a recording's sweeps, from a log of poses. */
#include "acquire/import/import.h"
#include "core/notice.h"
#include "core/number.h"
#include "impulse/turning.h"

/* When a frame of the recording was, in a table's log. */
static double logged_s(const Import *import, double frame)
{
    return frame / import->rate_hz + (isnan(import->poses->offset_s) ? 0 : import->poses->offset_s);
}

static bool is_logged(const Import *import, double arrival_frame)
{
    const PoseLog *log = import->poses;
    const double middle_s = logged_s(import, arrival_frame + (double)import->played.sweep.frames / 2);
    return middle_s >= log->times_s[0] && middle_s <= log->times_s[log->count - 1];
}

/* A log that lacks some sweeps may well have begun late, and would then turn the whole HRTF. */
bool import_find_logged_sweeps(const Import *import, const Arrivals *found, size_t *first, size_t *count,
                               Error *error)
{
    const PoseLog *log = import->poses;
    const size_t all = found->count;
    *first = *count = 0;
    for (size_t i = 0; i < all; i++)
        if (import_is_of_free_head(import) || is_logged(import, found->frames[i]))
            *first = i - (*count)++;
    if (!import_is_of_free_head(import))
        pose_log_tell(log, log->path);
    if (!*count || (*count < all && isnan(log->offset_s)))
        return REFUSE(
            error,
            "%s reaches only from %.10g to %.10g s, but the sweeps begin from %.1f to %.1f s of the "
            "recording; "
            "give the log's time at the start of the recording with {{option log-offset}}, which is negative "
            "for a log that began later, and the sweeps outside it are left out",
            log->path, log->times_s[0], log->times_s[log->count - 1], found->frames[0] / import->rate_hz,
            found->frames[all - 1] / import->rate_hz);
    if (*count < all)
        WARN("%zu of %zu sweeps lie outside %s, and are left out", all - *count, all, log->path);
    return true;
}

Turn imported_turn(const Import *import, const ImportedTake *take)
{
    const PoseLog *log = import->poses;
    if (!log || !log->angles_deg)
        return (Turn){0};
    const double arrival_s = logged_s(import, take->arrival_frame);
    Turn turn = turn_from_log(log->times_s, log->angles_deg, log->count, arrival_s,
                              arrival_s + (double)import->played.sweep.frames / import->rate_hz);
    turn.wanted_deg = turn_angle_deg(&turn, arrival_s + turning_label_s(&import->played.sweep));
    turn.first_s -= logged_s(import, (double)take->first_frame);
    turn.last_s -= logged_s(import, (double)take->first_frame);
    return turn;
}

void import_direct_by_poses(const Import *import)
{
    for (size_t i = 0; i < import->table->count && !import_is_of_free_head(import); i++) {
        const Turn turn = imported_turn(import, &import->takes[i]);
        import->table->rows[i].direction = direction_tidy((Direction){-turn.wanted_deg, 0});
    }
}
