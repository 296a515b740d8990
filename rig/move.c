#include "rig/move.h"

#include "core/number.h"
#include "rig/simulation/simulation.h"

static void *turn(void *context)
{
    TableMove *move = context;
    HOSTED_BY(move->host);
    Turntable *table = move->rig->turntable;
    move->arrived = table->turn(table, move->angle_deg, &move->failure);
    move->over = true;
    return NULL;
}

void move_begin(TableMove *move, Rig *rig, double angle_deg)
{
    *move = (TableMove){rig, angle_deg, host_current()};
    if (!rig->simulation) {
        move->thread = g_thread_new("turntable", turn, move);
        return;
    }
    Stream *stream = &rig->simulation->stream;
    const size_t frame = stream->frame;
    turn(move);
    move->due_frame = stream->frame;
    stream->frame = frame;
}

bool move_is_under_way(const TableMove *move)
{
    return move->thread ? !move->over : move->rig->simulation->stream.frame < move->due_frame;
}

bool move_end(TableMove *move, Error *error)
{
    if (move->thread)
        g_thread_join(move->thread);
    else
        move->rig->simulation->stream.frame = max_size(move->rig->simulation->stream.frame, move->due_frame);
    move->rig = NULL;
    if (!move->arrived)
        *error = move->failure;
    return move->arrived;
}
