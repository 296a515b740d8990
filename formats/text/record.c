#include "formats/text/record.h"

#include <string.h>

#include "core/memory.h"
#include "core/strings.h"
#include "formats/text/text.h"

void cursor_skip_line(Cursor *cursor)
{
    cursor->at += strcspn(cursor->at, "\n");
    cursor->at += *cursor->at == '\n';
    cursor->line++;
}

bool looks_like_formula(const char *text)
{
    while (*text == '\'' || (*text && (unsigned char)*text <= ' ') || *text == '\x7F')
        text++;
    return *text && strchr("=+-@", *text);
}

static const char *after_blanks(const char *at, char delimiter)
{
    return at + strspn(at, delimiter == '\t' ? " " : " \t");
}

static bool ends_cell(const char *at, char delimiter)
{
    return !*at || *at == '\n' || *at == delimiter || (delimiter == ' ' && *at == '\t');
}

typedef struct {
    const char *start, *end; /* of the content */
    const char *next;        /* the delimiter or the line's end */
    bool quoted;
} Span;

/* False where the cell is not wholly in quotes. Only a straight double quote reaches over a line's end,
 * and a single one not even over a delimiter, since it may be an apostrophe. */
static bool find_quoted(const char *at, char delimiter, Span *span)
{
    const bool straight = *at == '"', single = text_after_single_quote(at);
    const char *(*after_quote)(const char *) = single ? text_after_single_quote : text_after_double_quote;
    const char *start = after_quote(at);
    for (at = start; at && *at && at - start < RECORD_MOST_BYTES; at++) {
        if (!straight && (*at == '\n' || (single && delimiter != ' ' && *at == delimiter)))
            return false;
        const char *after = straight && *at != '"' ? NULL : after_quote(at);
        if (after && straight && *after == '"') {
            at++;
        } else if (after) {
            *span = (Span){start, at, delimiter == ' ' ? after : after_blanks(after, delimiter), true};
            return ends_cell(span->next, delimiter);
        }
    }
    return false;
}

static bool is_unit_word(const char *word)
{
    static const char *const units[] = {"Hz",  "kHz", "dB", "degrees", "deg", "°",
                                        "rad", "cm",  "mm", "m",       NULL};
    const char *after = text_after_any(word, units);
    return after && ends_cell(after, ' ');
}

/* Between blanks, a unit belongs to the heading or the number before it. */
static Span find_plain(const char *start, char delimiter)
{
    const char *end = start;
    for (;;) {
        while (!ends_cell(end, delimiter))
            end++;
        if (delimiter != ' ' || *end != ' ' || *start == '(' || *start == '[' || is_unit_word(start) ||
            !(end[1] == '(' || end[1] == '[' || is_unit_word(end + 1)))
            return (Span){start, end, end};
        end++;
    }
}

static void add_cell(Record *record, size_t *used, Span span)
{
    if (record->count == RECORD_MOST_CELLS || *used + (size_t)(span.end - span.start) >= RECORD_MOST_BYTES) {
        record->too_long |=
            span.end > span.start; /* a spreadsheet may pad a row with thousands of empty cells */
        return;
    }
    char *cell = record->bytes + *used, *out = cell;
    for (const char *at = span.start; at < span.end; at++) {
        *out++ = *at == '\n' ? ' ' : *at;
        at += span.quoted && at[0] == '"' && at[1] == '"';
    }
    *out = '\0';
    *used += (size_t)(out - cell) + 1;
    cell = text_trim(cell);
    record->cells[record->count++] = cell + (*cell == '\'' && looks_like_formula(cell));
    if (*cell) {
        record->width = record->count;
        record->filled++;
    }
}

static void split(Cursor *cursor, char delimiter, Record *record)
{
    record->count = record->width = record->filled = 0;
    record->too_long = record->open_quote = false;
    size_t used = 0;
    for (bool more = true; more && !record->too_long;) {
        const char *start = after_blanks(cursor->at, delimiter);
        if (delimiter == ' ' && (!*start || *start == '\n'))
            break;
        Span span;
        if (!find_quoted(start + (start[0] == '=' && start[1] == '"'), delimiter,
                         &span)) { /* Excel's ="007" */
            span = find_plain(start, delimiter);
            record->open_quote |= *start == '"' && !memchr(start + 1, '"', (size_t)(span.end - start) - 1);
        }
        add_cell(record, &used, span);
        for (const char *at = span.start; at < span.end; at++)
            cursor->line += *at == '\n';
        more = *span.next && *span.next != '\n';
        cursor->at = span.next + more;
        while (record->count == RECORD_MOST_CELLS && *cursor->at == delimiter)
            cursor->at++;
    }
    cursor_skip_line(cursor);
}

void record_read(Cursor *cursor, char delimiter, Record *record)
{
    record->line = cursor->line;
    split(cursor, delimiter, record);
    /* Rows that were pasted into a spreadsheet's first column come back in quotes as a whole. */
    if (record->width == 1 && !record->too_long && delimiter != ' ' && strchr(record->cells[0], delimiter)) {
        OWNED char *row = string_copy(record->cells[0]);
        split(&(Cursor){row, 0}, delimiter, record);
    }
}
