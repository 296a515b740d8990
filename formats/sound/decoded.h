/* What libsndfile cannot read whole, FFmpeg's program decodes into a temporary WAV file. That happens once
 * for each file, and the copy lasts until the process ends. Any thread may call these. */
#pragma once

#include "core/error.h"

typedef struct {
    const char *path; /* of the copy, or NULL where the file needs none */
    bool lossy;       /* the coding of the original */
} Decoded;

bool sound_decode(const char *path, Decoded *decoded, Error *error);

/* The copy that has been made of a file, or NULL. */
const char *sound_decoded_path(const char *path);
