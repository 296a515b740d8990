/* A session folder. Its state is what replaying the journal gives, both while measuring and ever after, so a
 * run that is resumed goes on exactly as an unbroken one. docs/formats.md describes the files. */
#pragma once

#include "core/system.h"
#include "formats/config/config.h"
#include "formats/session/journal.h"
#include "formats/session/sources.h"
#include "formats/session/sweeps.h"
#include "formats/session/take_log.h"

/* What a fit of the takes so far said of its own error. The figures are NAN where it could not tell. */
typedef struct {
    size_t round; /* after which it was made */
    size_t directions;
    double expected_db, bound_db;
    bool current; /* it was made, and no direction has been measured since */
} FitRecord;

/* What the next run must know of the last. */
typedef struct {
    double turntable_deg;   /* where the table was left; NAN if nobody knows */
    size_t first_clips;     /* takes that clipped at the first try */
    size_t spoilt_overlaps; /* overlapping takes in which most sweeps were noisy or mistimed */
} RigHistory;

/* Code that needs one part takes that part. */
typedef struct {
    char *folder;
    Journal journal;
    Timestamp date;
    bool simulated;
    Config config;
    Route route;
    SessionSweeps sweeps;
    json_t *inputs; /* the last record of them, or NULL; see copies.h */
    SessionSources sources;
    TakeLog log;
    RigHistory rig;
    FitRecord fit; /* the last; see target.h */
} Session;

bool session_exists(const char *folder);

/* Writes the first files into an existing folder. Until the journal is there, the folder holds no session. */
bool session_create(const char *folder, const Config *config, bool simulated, const Route *route,
                    SweepSpacing spacing, const Sound *sweep, Error *error);

/* The same for takes that were made elsewhere, and whose sources are in the folder already. */
bool session_create_imported(const char *folder, const Config *config, const Route *route, double growth_s,
                             const Sound *sweep, const SessionSources *sources, const Take *takes,
                             size_t count, Error *error);

static inline bool session_is_imported(const Session *session)
{
    return session->sources.count > 0;
}

static inline bool session_has_free_head(const Session *session)
{
    return session->sources.poses || config_has_free_head(&session->config);
}

static inline bool session_has_free_chair(const Session *session)
{
    return config_has_free_chair(&session->config) ||
           (session->log.take_count && session->log.takes->chair.turn);
}

/* The journal, and each sweep. A session that may be older than the sweep's checksum needs acquire/reopen.h.
 */
bool session_open(const char *folder, Session *session, Error *error);
bool session_read_journal(const char *folder, Session *session, Error *error);
bool session_read_sweep(Session *session, size_t index, Error *error);
char *session_sweep_path(const Session *session, size_t index); /* the caller frees it */
void session_free(Session *session);

/* Replays a journal from memory, without the session's other files. */
bool session_parse(const char *text, size_t size, Session *session, Error *error);

/* Saves the recording under the next free number, and notes that number and its checksum in `take`. */
bool session_save_recording(const Session *session, const Sound *recording, Take *take, Error *error);
bool session_load_recording(const Session *session, const Take *take, Sound *recording, Error *error);

/* Each of these appends one record to the journal, and then changes the session as replaying it would. */
bool session_add_take(Session *session, const Take *take, Error *error);
bool session_begin_run(Session *session, const Config *config, Error *error); /* adopts the config */
bool session_add_sweep(Session *session, double duration_s, SweepSpacing spacing, const Sound *sweep,
                       Error *error);
bool session_note_turntable(Session *session, double angle_deg, Error *error);

/* The takes from the index `first` on had this drift, and their origins lie later by so much besides. */
bool session_retime(Session *session, size_t first, double drift, double later_frames, Error *error);

/* The same, where a later repeat has timed the take at `index`, whose origin is now carried from elsewhere.
 */
bool session_tie_take(Session *session, size_t index, double drift, double later_frames,
                      double carried_frames, Error *error);

bool session_note_whole_turn(Session *session, Error *error); /* that of the last take */
bool session_note_mended(Session *session, Error *error);
bool session_note_reseated(Session *session, Error *error);
bool session_note_unchecked(Session *session, Error *error);
bool session_note_inputs(Session *session, json_t *inputs, Error *error); /* takes the object over */
bool session_note_fit(Session *session, const FitRecord *fit, Error *error);
bool session_note_relays_clear(Session *session, Error *error);
bool session_ask_again(Session *session, const size_t *targets, size_t count, Error *error);

/* Withdraws the good takes of these targets, and with `ask_again` grants them a fresh round of retakes. */
bool session_reject(Session *session, const size_t *targets, size_t count, Fault fault, bool ask_again,
                    Error *error);

/* How many good takes no later test has cleared of a stuck relay. */
size_t session_uncleared(const Session *session);

typedef struct {
    size_t good, failed, missing, retakes;
    size_t spared; /* not needed for [plan] target, and so not missing */
} Tally;

Tally session_tally(const Session *session);

static inline const Loudspeaker *session_loudspeaker(const Session *session, size_t target)
{
    return &session->config.table.rows[session->route.targets[target].loudspeaker];
}
