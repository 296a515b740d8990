/* How a run turns a table that stands for its takes. */
#include "acquire/live/running.h"
#include "core/number.h"

/* The journal hears of a move first: a controller finishes it even if we are killed. */
bool run_turn_table(Run *run, double angle_deg, bool even_if_there, Error *error)
{
    Turntable *table = run->recorder.rig->turntable;
    if (!table || (fabs(table->angle_deg - angle_deg) < 1e-3 && !even_if_there && !run->motion.moving))
        return true;
    if (!session_note_turntable(run->session, angle_deg, error))
        return false;
    run->motion.moving = false;
    if (even_if_there)
        table->angle_deg = NAN;
    if (table->turn(table, angle_deg, error))
        return true;
    Error ignored;
    session_note_turntable(run->session, table->angle_deg, &ignored);
    return false;
}

/* A chair needs no turning back. */
bool run_park_table(Run *run, Error *error)
{
    return driver_is_manual(run->session->config.turntable.driver)
               ? session_note_turntable(run->session, 0, error)
               : run_turn_table(run, 0, false, error);
}

bool run_may_move_ahead(const Run *run)
{
    const TurntableConfig *table = &run->session->config.turntable;
    const Tally tally = session_tally(run->session);
    return run->recorder.rig->turntable && !driver_is_manual(table->driver) && !table->continuous &&
           !tally.retakes && !tally.failed && !run->streak;
}

void run_move_ahead(void *context, const TakeRequest *request)
{
    Run *run = context;
    const RunWatcher *watcher = &run->options->watcher;
    Error met_again; /* by the take's own record */
    if (!request->then || request->attempt || !run_may_move_ahead(run) || interrupt_requested() ||
        request->then->turntable_deg == run->recorder.rig->turntable->angle_deg ||
        (watcher->pausing && watcher->pausing(watcher->context)) ||
        !session_note_turntable(run->session, request->then->turntable_deg, &met_again))
        return;
    move_begin(&run->move, run->recorder.rig, request->then->turntable_deg);
}

bool run_probe_on_the_way(Run *run, Error *error)
{
    const Session *session = run->session;
    bool clear = !driver_is_manual(session->config.relays.driver);
    for (size_t row = 0; row < session->config.table.count && clear; row++)
        if (run->move.rig && move_is_under_way(&run->move) && run_needs_level(run, row) &&
            !recorder_try_level(&run->recorder, row, &clear, error))
            return false;
    return true;
}

bool run_arrive(Run *run, Error *error)
{
    Error ignored;
    if (!run->move.rig || move_end(&run->move, error))
        return true;
    session_note_turntable(run->session, run->recorder.rig->turntable->angle_deg, &ignored);
    return false;
}
