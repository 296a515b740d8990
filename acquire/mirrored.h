/* Finds the stretches of a session in which the ears were swapped, or the turntable was reversed or stuck.
 * Only some directions can show that, and the others must not pass for good. */
#pragma once

#include "formats/session/take_log.h"

/* For each take, whether it lies in such a stretch. The caller frees the list. */
bool *mirrored_takes(const Route *route, const TakeLog *log);
