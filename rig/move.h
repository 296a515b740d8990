/* A turn of the table during which other work goes on. */
#pragma once

#include "core/host.h"
#include "rig/rig.h"

/* It starts as all zeros, and must stay in its place until it has ended. */
typedef struct {
    Rig *rig; /* NULL unless it has begun */
    double angle_deg;
    Host *host;
    GThread *thread;
    size_t due_frame; /* on a simulated rig's stream */
    atomic_bool over;
    bool arrived;
    Error failure;
} TableMove;

/* Nothing else may use the table until move_end(). Not for a manual driver, which asks questions. */
void move_begin(TableMove *move, Rig *rig, double angle_deg);

bool move_is_under_way(const TableMove *move);

/* Returns as the table's `turn` does. */
bool move_end(TableMove *move, Error *error);
