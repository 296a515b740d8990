/* The state of a run, shared by run.c and repeats.c. */
#pragma once

#include "acquire/free_head/guide.h"
#include "acquire/live/run.h"
#include "acquire/live/survey.h"
#include "acquire/live/table_motion.h"

typedef struct {
    Recorder recorder;
    TableMotion motion;
    Guide guide; /* of a free head */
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

/* After a break, or where the latency is lost: ties the takes to come to the earlier ones. */
bool repeats_tie(Run *run, Error *error);

/* The same for a free head, after each take of its ritual. */
bool repeats_tie_free_head(Run *run, Error *error);

/* Plays the first direction again; see acquire/closing.h. */
bool repeats_close(Run *run, Error *error);
