/* Holds a session's takes against each other. */
#pragma once

#include "acquire/takes.h"
#include "impulse/quality/context.h"

/* As far as the takes so far can tell. */
QualityContext review_context(const TakeReader *reader);

/* Those that only the whole session shows. */
enum { HINDSIGHT_FAULTS = 3 };
extern const Fault hindsight_faults[HINDSIGHT_FAULTS];

/* Looks back over good takes for one of them. Lists their targets, for which there must be room, and returns
 * how many there are. */
size_t review_in_hindsight(const TakeReader *reader, Fault fault, size_t *targets);

/* Sets aside the takes that a finished run would have set aside in hindsight. The log is the reader's. */
void review_takes(const TakeReader *reader, TakeLog *log);
