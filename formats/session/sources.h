/* The copies of other tools' files from which an imported session's takes are read. */
#pragma once

#include <stdatomic.h>

#include "core/clock_choice.h"
#include "core/long_sound.h"
#include "core/strings.h"
#include "formats/session/take.h"

#define SOURCES_FOLDER "sources"

typedef struct {
    char *name;
    uint32_t checksum;  /* of its bytes */
    atomic_bool intact; /* it has been compared with that */
} SourceFile;

typedef struct {
    size_t count; /* 0 for a live session */
    SourceFile *files;
    size_t sweep, poses; /* which of them was played, and which is a free head's log; from 1, or 0 for none */
    ClockChoice clock;
    double log_offset_s; /* as stated for a free head's log; NAN where it was not */
    StringList warnings; /* from importing, which hold for all results */

    /* Version 2 stored what it had inferred. */
    char *common_delay;         /* how the origins were settled, where that cannot be done again; or NULL */
    double direction_doubt_deg; /* of a free head's stored directions */
} SessionSources;

/* Copies the files into a session's folder, each under its own name unless that is taken. A sound that FFmpeg
 * has decoded is stored as that WAV file, so that the session opens without it. */
bool sources_copy_in(const char *folder, const StringList *paths, SessionSources *sources, Error *error);

/* The path of one, from 0, if it has not changed. The caller frees it, even after a failure. */
bool sources_find(const char *folder, const SessionSources *sources, size_t index, char **path, Error *error);

Sound excerpt_read(const Excerpt *excerpt, const LongSound *audio);

/* Both ears, at the session's rate. Any thread may call it. */
bool sources_read(const char *folder, const SessionSources *sources, const Excerpt *excerpt, double rate_hz,
                  Sound *recording, Error *error);

json_t *sources_to_json(const SessionSources *sources);
bool sources_from_json(const json_t *json, SessionSources *sources, Error *error);
void sources_free(SessionSources *sources);
