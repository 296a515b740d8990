#include "cli/output.h"

#include <glib.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/terminal.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/quoting.h"
#include "core/remedy.h"
#include "core/system.h"
#include "formats/json.h"

static OutputMode current;

static size_t status_lines;

/* Writes at most `columns` characters of each line, and returns the number of line ends. */
static size_t put_safely(FILE *stream, const char *text, size_t columns)
{
    size_t lines = 0, column = 0;
    for (const char *at = text; *at;) {
        const size_t length = utf8_length(at);
        const unsigned char first = (unsigned char)at[0];

        if (first == '\n') {
            fputc('\n', stream);
            lines++, column = 0;
        } else if (column++ < columns) {
            if (is_control_character(at))
                fputc(first == '\t' ? ' ' : '?', stream);
            else
                fwrite(at, 1, length, stream);
        }
        at += length ? length : 1;
    }
    return lines;
}

static void put_as_one_line(FILE *stream, const char *text)
{
    OWNED char *line = g_strdelimit(remedies_as_typed(text), "\n", ' ');
    put_safely(stream, line, SIZE_MAX);
}

bool output_is_live(void)
{
    return !current.quiet && !current.json && terminal_is_screen(stderr);
}

static void erase_status(void)
{
    if (status_lines)
        fprintf(stderr, "\033[%zuA\r\033[J", status_lines);
    status_lines = 0;
    fflush(stderr);
}

void output_status(const char *lines)
{
    if (!output_is_live())
        return;
    fflush(stdout);
    erase_status();
    if (lines) {
        status_lines = put_safely(stderr, lines, terminal_columns() - 1) + 1;
        fputc('\n', stderr);
    }
    fflush(stderr);
}

static bool takes_colour(FILE *stream)
{
    const char *no_colour = getenv("NO_COLOR");
    return terminal_is_screen(stream) && !(no_colour && *no_colour);
}

static void put_in_tone(FILE *stream, Tone tone, const char *text)
{
    static const char *const colours[] = {"\033[1;32m", "\033[1;33m", "\033[1;31m"};
    const bool coloured = takes_colour(stream);
    fputs(coloured ? colours[tone] : "", stream);
    put_as_one_line(stream, text);
    fputs(coloured ? "\033[0m" : "", stream);
}

static void put_message(Tone tone, const char *label, const char *text)
{
    fflush(stdout);
    erase_status();
    if (label)
        put_in_tone(stderr, tone, label);
    put_as_one_line(stderr, text);
    fputc('\n', stderr);
    fflush(stderr);
}

void output_notice(void *context __attribute__((unused)), NoticeKind kind, const char *text)
{
    if (kind == NOTICE_WARNING)
        put_message(TONE_CAUTION, "warning: ", text);
    else if (kind == NOTICE_INFO ? !current.quiet : current.verbose)
        put_message(TONE_GOOD, NULL, text);
}

/* A terminal gets a bar once the work has taken a moment, and a pipe gets a line now and then. */
void output_progress(void *context __attribute__((unused)), const char *label, size_t done, size_t total)
{
    static const char *running;
    static double started_s, shown_s;
    const double now_s = clock_now_s();
    if (done >= total) {
        running = NULL;
        erase_status();
        return;
    }
    if (label != running || !done) {
        running = label;
        started_s = shown_s = now_s;
    }
    if (current.quiet || !done || now_s - shown_s < (output_is_live() ? 0.25 : 10))
        return;
    shown_s = now_s;
    const double share = (double)done / (double)total;
    OWNED char *line = string_format("%s %s %3.0f%%, %s left", label, bar_text(share, 24).text, 100 * share,
                                     duration_text((now_s - started_s) * (1 - share) / share).text);
    if (output_is_live())
        output_status(line);
    else
        put_message(TONE_GOOD, NULL, line);
}

void output_start(OutputMode mode)
{
    current = mode;
}

OutputMode output_mode(void)
{
    return current;
}

/* A line end is an argument's if it is still there when those of the format are taken out. */
static void flatten_arguments(char *text, const char *format, va_list arguments)
{
    OWNED char *flat_format = g_strdelimit(string_copy(format), "\n", ' ');
    OWNED char *flat = NULL;
    string_append_list(&flat, flat_format, arguments);
    for (const char *end = strchr(flat, '\n'); end; end = strchr(end + 1, '\n'))
        text[end - flat] = ' ';
}

void say(const char *format, ...)
{
    if (current.json)
        return;
    OWNED char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    string_append_list(&text, format, arguments);
    va_end(arguments);
    va_start(arguments, format);
    if (strcmp(format, "%s") != 0)
        flatten_arguments(text, format, arguments);
    va_end(arguments);
    string_replace(&text, remedies_as_typed(text));
    erase_status();
    put_safely(stdout, text, SIZE_MAX);
}

void say_in_tone(Tone tone, const char *line)
{
    if (current.json)
        return;
    erase_status();
    put_in_tone(stdout, tone, line);
    fputc('\n', stdout);
}

void output_json(const json_t *value)
{
    SCOPED(json_release) json_t *typed = json_deep_copy(value);
    json_type_remedies(typed);
    OWNED char *text = json_dumps(typed, JSON_ENSURE_ASCII | JSON_REAL_PRECISION(10));
    put_safely(stdout, text ? text : "{}", SIZE_MAX);
    fputc('\n', stdout);
    fflush(stdout);
}

void output_error(const char *message)
{
    put_message(TONE_BAD, "error: ", message);
}

void output_prompt(const char *text)
{
    put_message(TONE_GOOD, "> ", text);
}

/* Outside the code, all is light. */
static bool is_light(const json_t *rows, int x, int y)
{
    const int size = (int)json_array_size(rows);
    return x < 0 || y < 0 || x >= size || y >= size ||
           json_string_value(json_array_get(rows, (size_t)y))[x] == '0';
}

/* A character is two modules high. The light ones are drawn, which suits a dark terminal without colours. */
void output_qr_code(const json_t *rows)
{
    enum { MARGIN = 2 }; /* so that it fits 24 lines */
    static const char *const blocks[] = {" ", "▄", "▀", "█"};
    const int end = (int)json_array_size(rows) + MARGIN;
    const bool coloured = takes_colour(stderr);
    erase_status();
    for (int y = -MARGIN; y < end; y += 2) {
        fputs(coloured ? "  \033[97;40m" : "  ", stderr);
        for (int x = -MARGIN; x < end; x++)
            fputs(blocks[2 * is_light(rows, x, y) + is_light(rows, x, y + 1)], stderr);
        fputs(coloured ? "\033[0m\n" : "\n", stderr);
    }
}

ShortText bar_text(double share, size_t width)
{
    ShortText result = {"["};
    width = min_size(width, sizeof result.text - 3);
    for (size_t i = 0; i < width; i++)
        result.text[i + 1] = (double)i + 0.5 < share * (double)width ? '#' : '-';
    result.text[width + 1] = ']';
    return result;
}
