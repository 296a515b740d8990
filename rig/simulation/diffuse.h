/* The late sound of the simulated room, from its loudspeakers to its subject. */
#pragma once

#include "core/room/diffuse.h"
#include "rig/simulation/room.h"
#include "rig/simulation/subject.h"

/* `size` is the subject's, if one is loaded. */
DiffuseField diffuse_field_new(const Config *config, const Subject *subject, size_t size);
