/* The state of a run, shared by run.c, moving.c and repeats.c. */
#pragma once

#include "acquire/free_head/guide.h"
#include "acquire/live/run.h"
#include "acquire/live/survey.h"
#include "acquire/live/table_motion.h"
#include "rig/move.h"

typedef struct {
    Recorder recorder;
    TableMotion motion;
    TableMove move; /* to the next stop, while a take is saved and checked */
    Guide guide;    /* of a free head */
    Survey survey;
    Session *session;
    const RunOptions *options;
    RunOutcome *outcome;
    size_t takes;
    bool rig_doubtful; /* something may have changed since the last takes */
    size_t streak;     /* of directions given up in a row */
    bool asked[FAULT_COUNT];
} Run;

/* Turns the table, plays, and adds the take to the journal. */
bool run_make_take(Run *run, TakeRequest *request, Take *take, Measurements *found, Error *error);

bool run_turn_table(Run *run, double angle_deg, bool even_if_there, Error *error);

/* The next session takes the table's position for 0. */
bool run_park_table(Run *run, Error *error);

/* A take that fails after the table has left costs the way back, so only a session without one risks it. */
bool run_may_move_ahead(const Run *run);

/* For the Recorder: sets the table going to the next take's stop, unless a pause or a stop is wanted. */
void run_move_ahead(void *context, const TakeRequest *request);

/* Whether the run may play this loudspeaker. */
bool run_needs_level(const Run *run, size_t row);

/* Finds the loudspeakers' levels during such a move, for as long as the motor lets them be heard. */
bool run_probe_on_the_way(Run *run, Error *error);

/* Waits for the end of such a move, if there is one. */
bool run_arrive(Run *run, Error *error);

/* After a break, or where the latency is lost: ties the takes to come to the earlier ones. */
bool repeats_tie(Run *run, Error *error);

/* The same for a free head, after each take of its ritual. */
bool repeats_tie_free_head(Run *run, Error *error);

/* Plays the first direction again; see acquire/closing.h. */
bool repeats_close(Run *run, Error *error);
