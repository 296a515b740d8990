/* All that the program prints. Results go to standard output, and the rest to standard error.
 * Control characters never pass, wherever the text came from, and each message is one line. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "core/notice.h"
#include "jobs/duration.h"

typedef struct {
    bool json, quiet, verbose;
} OutputMode;

void output_start(OutputMode mode);

OutputMode output_mode(void);

/* A result for people, which --json leaves out. Like printf, it adds no line end.
 * A line end in an argument becomes a space, so that a name cannot start a line of its own. Only
 * say("%s", lines) keeps them, for text that the program has put together safely. */
void say(const char *format, ...) PRINTF_LIKE(1);

typedef enum { TONE_GOOD, TONE_CAUTION, TONE_BAD } Tone;

/* One line of result, in colour on a terminal unless NO_COLOR is set. */
void say_in_tone(Tone tone, const char *line);

void output_json(const json_t *value); /* as one line */
void output_notice(void *context, NoticeKind kind, const char *text);
void output_progress(void *context, const char *label, size_t done, size_t total);
void output_error(const char *message);
void output_prompt(const char *text); /* shown even under --quiet */

/* Likewise. It has a string of 0 and 1 for each row. */
void output_qr_code(const json_t *rows);

/* The live display: a few lines that each call redraws in place, below anything else that is printed.
 * NULL removes it. It exists only on a terminal, and not under --quiet or --json. */
bool output_is_live(void);
void output_status(const char *lines);

ShortText bar_text(double share, size_t width); /* "[####------]" */
