/* A command or a reply. */
#pragma once

#include <stddef.h>

#include "core/error.h"

enum { BYTES_CAPACITY = 1024 };

typedef struct {
    size_t count;
    unsigned char data[BYTES_CAPACITY + 1]; /* a zero follows the last, so text can be read in place */
} Bytes;

Bytes bytes_of(const void *data, size_t count);
Bytes bytes_format(const char *format, ...) PRINTF_LIKE(1);

/* Where they do not all fit, the oldest go. */
void bytes_append(Bytes *bytes, const void *data, size_t count);
void bytes_drop_front(Bytes *bytes, size_t count);

/* The index of the first `part` from `start` on, or -1. */
long bytes_find(const Bytes *bytes, size_t start, const Bytes *part);

/* Without the spaces and line ends around it. */
Bytes bytes_trimmed(const Bytes *bytes);

/* Moves what precedes the first of the characters in `ends` into `record`, trimmed. False without one. */
bool bytes_take_record(Bytes *bytes, const char *ends, Bytes *record);

static inline const char *bytes_text(const Bytes *bytes)
{
    return (const char *)bytes->data;
}

typedef struct {
    char text[160];
} Quoted;

/* For a message: text in quotes with escapes, anything else in hexadecimal. */
Quoted bytes_quoted(const Bytes *bytes);
