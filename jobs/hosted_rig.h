/* A rig whose operator is reached through the job's host. */
#pragma once

#include "jobs/host.h"
#include "rig/rig.h"

/* The first makes sure that no headphones are on the loudspeakers' outputs. The second is for a job that will
 * play nothing. */
bool host_open(const Config *config, RigRequest request, Rig *rig, Error *error);
bool host_open_silently(const Config *config, RigRequest request, Rig *rig, Error *error);
void host_close(Rig *rig);
bool host_confirm(const Rig *rig, QuestionKind kind, const char *text, Error *error);
