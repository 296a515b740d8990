/* Remembers between commands whether a motorised turntable was left on its starting mark. Most controllers
 * take wherever they stand for 0, which would shift every direction and the cables' limits. */
#pragma once

#include "rig/rig.h"

/* Whether the last command that turned the table is known to have brought it back. */
bool parking_is_on_mark(const Config *config, bool simulate);

/* Whether the table finds its own position, so that a session need not know it. */
bool parking_homes(const Config *config, bool simulate);

/* Homes a table that can, and brings it to its mark. */
bool parking_home(const Rig *rig, const Config *config, Error *error);

/* Before a command that takes the table's position for 0: has the operator put right a table that was left
 * turned. */
bool parking_confirm(const Rig *rig, const Config *config, Error *error);

/* Around any turning. `parking_end` warns where the table is not back. */
void parking_begin(const Rig *rig, const Config *config);
void parking_end(const Rig *rig, const Config *config);
