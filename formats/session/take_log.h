/* A session's takes, and how far each target of its plan has come. */
#pragma once

#include "formats/session/take.h"

/* How far one target has come. The pointers lead into the log's takes. */
typedef struct {
    const MeasurementRecord *good, *latest; /* NULL while there is none */
    size_t good_take, latest_take;
    size_t attempts;  /* in all */
    size_t tries;     /* since it was last asked for */
    size_t asked_at;  /* how many takes the session had then */
    bool asked_again; /* and no good take has come since */
    bool passed_over; /* a free head or chair does without its sweep, so it is no direction at all */
} Progress;

typedef struct {
    size_t take_count;
    Take *takes;
    size_t target_count;
    Progress *progress;
    size_t runs;          /* how often the rig was opened or mended */
    size_t seatings;      /* how often takes began that no repeat check tied to the earlier ones */
    size_t seating;       /* of the next take */
    bool unchecked;       /* the last seating began where the rig no longer sounded as before */
    size_t takes_cleared; /* those before this were followed by a test that found no relay stuck */
} TakeLog;

TakeLog take_log_copy(const TakeLog *log);
void take_log_free(TakeLog *log);

MeasurementRecord *take_log_good_record(TakeLog *log, size_t target); /* which must have one */

/* Withdraws a target's good take. */
void take_log_discard(TakeLog *log, size_t target, Fault fault);

/* Brings back takes whose one fault was noise and that meet `min_snr_db`. They have yet to be held against
 * the others. */
void take_log_reinstate_noisy(TakeLog *log, double min_snr_db);

/* Whether some target has no good take but one that came from the wrong side. The second clears all takes of
 * that fault, for when the directions and not the takes were wrong. */
bool take_log_lacks_for_side(const TakeLog *log);
void take_log_forgive_sides(TakeLog *log);

double take_log_usual_drift(const TakeLog *log); /* the median */

/* The last seating that has a good take, and whether a target's good take is from one before it. */
size_t take_log_last_seating(const TakeLog *log);
bool take_log_predates(const TakeLog *log, size_t target, size_t seating);
bool take_log_mixes_seatings(const TakeLog *log);
