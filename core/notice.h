/* Warnings, notes and progress, on their way to the host of this thread (core/host.h). */
#pragma once

#include <stddef.h>

#include "core/strings.h"

typedef enum {
    NOTICE_WARNING, /* the result may not be what the user expects */
    NOTICE_INFO,    /* hidden by --quiet */
    NOTICE_DETAIL,  /* shown by --verbose */
} NoticeKind;

void notice(NoticeKind kind, const char *format, ...) PRINTF_LIKE(2);

/* Also adds each warning to `warnings`, once, until this is called with NULL. */
void notice_collect(StringList *warnings);

/* Holds back all messages, but not progress, during work that will be done again. */
void notice_mute(bool on);

/* The front end limits how often it draws, and shows nothing of short work. End with done == total. */
void notice_progress(const char *label, size_t done, size_t total);

/* The same for work in parts, whose own progress is held back until done == total. */
void notice_progress_of_parts(const char *label, size_t done, size_t total);

#define WARN(...) notice(NOTICE_WARNING, __VA_ARGS__)
