/* Runs one job at a time on a thread of its own, as its host, and puts all that it says into the state:
 *
 *     "job"         the order with its "id", and how it is going
 *     "meter"       the latest levels
 *     "last LABEL"  the same as "job" once it has ended, with its "result" and "error"
 *     "overview"    the folder as the last job left it
 */
#pragma once

#include "console/order.h"
#include "console/state.h"

/* Start from zero, and set `state`. The state's lock guards the rest. */
typedef struct {
    State *state;
    Host host;
    GThread *thread;
    Order order, overview;
    bool simulate, running, rig_open;
    json_int_t jobs, questions;
    bool asking;
    char *answer; /* NULL until it is given */
} Runner;

/* Takes the order over, and gives the job's id. Refuses while another job runs. */
bool runner_start(Runner *runner, Order *order, json_int_t *id, Error *error);

/* Silences and brakes at once. `why` is shown beside the outcome. */
void runner_stop(Runner *runner, const char *why);
void runner_pause(Runner *runner);

/* False unless that very question is open, so that a double click cannot answer the next one. */
bool runner_answer(Runner *runner, json_int_t question, const char *text);

void runner_free(Runner *runner); /* waits for the job */
