/* Which boards a [switch] section describes. The table's relays count on from one board to the next. */
#pragma once

#include "core/strings.h"
#include "formats/loudspeakers.h"
#include "rig/switch/board.h"

enum { LAYOUT_MAX_BOARDS = 64 };

typedef struct {
    size_t boards;
    StringList ports; /* one for each board, or one bus for all */
    int addresses[LAYOUT_MAX_BOARDS];
    int relays; /* on each board */
} BoardLayout;

/* Refuses a table whose relays these boards do not have. */
bool layout_read(const SwitchConfig *config, const BoardProtocol *protocol, const Loudspeakers *table,
                 BoardLayout *layout, Error *error);
void layout_free(BoardLayout *layout);
