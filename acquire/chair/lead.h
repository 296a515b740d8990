/* Leads a subject on a free chair through one turn for each place of the loudspeaker. */
#pragma once

#include "acquire/live/running.h"

/* Makes each turn that is missing or has been asked for again. */
bool chair_lead(Run *run, Error *error);
