/* Channels of sound files as one recording, at one rate. */
#pragma once

#include "core/long_sound.h"
#include "formats/sound/reader.h"

typedef struct {
    const char *path;
    size_t channel; /* from 0 */
    bool stored;    /* in a session */
} Track;

enum { MOST_TRACKS = 3 };

/* It must stay where it was opened, since its recording points to it. */
typedef struct {
    LongSound audio; /* as long as the shortest file */
    size_t file_count;
    struct {
        SoundReader *reader;
        size_t count, channels[MOST_TRACKS];
    } files[MOST_TRACKS];
    bool whole;    /* all channels of one file */
    Error failure; /* the first, after which the recording is silent */
} Tracks;

/* A rate of 0 keeps that of the first file. Free the tracks even after a failure. */
bool tracks_open(const Track *list, size_t count, double rate_hz, Tracks *tracks, Error *error);
bool tracks_open_file(const char *path, double rate_hz, Tracks *tracks, Error *error);

/* Whether all reading so far has succeeded. */
bool tracks_ok(const Tracks *tracks, Error *error);

void tracks_free(Tracks *tracks);
