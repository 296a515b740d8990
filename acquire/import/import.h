/* Takes that were made elsewhere, on their way into a session folder. The steps are in the order of their
 * use, and only the last one writes anything. */
#pragma once

#include "acquire/takes.h"
#include "formats/import/pose_log.h"
#include "formats/import/take_table.h"
#include "formats/session/session.h"
#include "formats/sound/tracks.h"
#include "impulse/clock/search.h"
#include "impulse/external/sweep_file.h"
#include "impulse/recording.h"

#define SAME_CHANNELS_DB (-50.0) /* no two ears are so alike for a source at the side */

/* Frames count from the start of its file, at the session's rate. */
typedef struct {
    const TakeRow *row;
    bool is_reference;
    size_t track_count;
    Track tracks[MOST_TRACKS]; /* the ears, and any loopback */
    size_t source;
    double level_dbfs; /* what resampling takes from an impulse response */
    bool lossy;

    /* From import_locate(). */
    size_t index_in_file, count_in_file; /* of its sweep among those found */
    bool found, crowded;
    double arrival_frame;       /* to a millisecond */
    size_t first_frame, frames; /* of the excerpt that holds it */
    size_t wrapped_frames;      /* see Excerpt; its other frames count as if they had been moved */
    size_t repeats;
    double repeat_frames; /* from one to the next, as recorded */
    double zero_frame;    /* when a clock that all takes share would have sent it; NAN where none could */
    Band heard;
    SoundSlice deconvolved; /* where finding the sweep has done that already */

    /* From import_examine(), and the drift settled by import_settle_drifts(). */
    Quality quality;
    double origin_frame, drift; /* the drift is NAN while it is not known */
    bool drift_is_exact;
    double peak, dropout_frame, channels_differ_db;
    FreeHeadRecord onsets;
    Sound direct; /* of a reference: both microphones' direct sound */
} ImportedTake;

typedef struct {
    Config *config;
    TakeTable *table;
    const char *sweep_path; /* NULL where the files are impulse responses */
    const PoseLog *poses;   /* NULL where the table gives the directions */
    double rate_hz;         /* the lowest of the files', and of any that is given here */
    SweepFile played;
    Deconvolver *deconvolver;
    size_t count;
    ImportedTake *takes; /* one for each row, and then one for each reference */
    Source *sources;     /* for each loudspeaker of the config's table */
    double drift;        /* that most takes have; NAN where it cannot be told */
    StringList warnings; /* that the session is to keep */
} Import;

/* Opens every file, and reads the sweep. Start with the first four fields. */
bool import_open(Import *import, Error *error);

/* Finds each row's sweep. */
bool import_locate(Import *import, Error *error);

/* In its place, for a row whose reference alone is wanted, if it has one. */
bool import_locate_reference(const Import *import, size_t row, Error *error);

/* In its place with a log of poses, or with turns. Gives each of the table's recordings a row and a take for
 * each of its sweeps, and each row a table's angle. A free head or chair is placed by the chain. */
bool import_locate_every_sweep(Import *import, Error *error);

/* Two parts of it. The first says which of the sweeps a table's log covers. */
bool import_find_logged_sweeps(const Import *import, const Arrivals *found, size_t *first, size_t *count,
                               Error *error);
void import_direct_by_poses(const Import *import);

/* Makes the config's loudspeakers: one for each reference, or else for each elevation and distance. */
bool import_name_sources(Import *import, Error *error);

/* Deconvolves and checks each take, and gives the config the band that all of them have. */
bool import_examine(Import *import, Error *error);
bool import_examine_references(const Import *import, Error *error); /* its first part */
bool import_compare_takes(const Import *import, Error *error);      /* its last part */

/* After any of these has failed, or has left no take usable. Refuses where the first file's rate is the
 * cause, and leaves `error` alone otherwise. */
bool import_check_rate(const Import *import, Error *error);

/* Gives each take its drift. */
void import_settle_drifts(Import *import);
void import_follow_drift(const Import *import, double usual); /* its last part */

static inline bool import_is_of_free_head(const Import *import)
{
    return import->poses && import->poses->sensor;
}

/* Nothing states a take's direction. */
static inline bool import_is_placed_later(const Import *import)
{
    return import_is_of_free_head(import) || import->table->rows->turn;
}

/* Lets the session that was stored use what has been worked out already. */
DeconvolvedTakes import_hand_over(Import *import, Session *session);

/* Fills an existing folder. */
bool import_store(const Import *import, ClockChoice clock, const char *folder, Error *error);

void import_free(Import *import);

/* As the session will have it, but for its files and its measurement. */
Take imported_take(const Import *import, const ImportedTake *from);

/* Its excerpt, with the origin and the drift as they are known so far. */
Recording imported_recording(const Import *import, const ImportedTake *take, const LongSound *audio);

/* How the table turned during the take's sweep, where a log tells that. */
Turn imported_turn(const Import *import, const ImportedTake *take);

/* The reference of a source, or NULL without references. */
static inline ImportedTake *import_reference(const Import *import, size_t source)
{
    return import->count > import->table->count ? &import->takes[import->table->count + source] : NULL;
}
