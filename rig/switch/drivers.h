/* The two kinds of switch behind switch_open. The config and the table must outlive them. */
#pragma once

#include "rig/switch/layout.h"
#include "rig/switch/switch.h"

bool relay_switch_open(const SwitchConfig *config, const BoardProtocol *protocol, const BoardLayout *layout,
                       const Loudspeakers *table, Switch **result, Error *error);

Switch *manual_switch_new(const SwitchConfig *config, Operator person);
