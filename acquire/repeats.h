/* Whether the repeats of a take may be averaged. */
#pragma once

#include "acquire/extract.h"

/* A slip of the stream or a move of the head lasts, so it sets the first or the last repeat apart from the
 * average, `responses`. Marks the shots where it does as FAULT_UNSTEADY. */
void repeats_check(const Session *session, Deconvolver *deconvolver, Take *take, const Sound *recording,
                   const Sound *responses);
