#include "formats/text/record.h"

#include <csv.h>
#include <glib.h>
#include <string.h>

#include "formats/text/quantity.h"

typedef struct {
    Record *record;
    char *unused; /* of its bytes */
    char delimiter, quote;
    bool ended;
} Splitter;

void cursor_skip_line(Cursor *cursor)
{
    cursor->at += strcspn(cursor->at, "\n");
    cursor->at += *cursor->at == '\n';
    cursor->line++;
}

size_t record_numbers(const Record *record, size_t first_cell)
{
    size_t numbers = 0;
    for (size_t i = first_cell; i < record->width; i++)
        numbers += is_quantity(record->cells[i]);
    return numbers;
}

bool looks_like_formula(const char *text)
{
    while (*text == '\'' || *text == ' ' || (*text && g_ascii_iscntrl(*text)))
        text++;
    return *text && strchr("=+-@", *text);
}

static bool is_unit(const char *cell)
{
    return *cell == '(' || *cell == '[' ||
           (!g_ascii_isdigit(*cell) && text_is_among(cell, "Hz kHz dB degrees deg ° rad cm mm m"));
}

/* The quotes that RFC 4180 does not know: single and typographic ones, and Excel's ="007". */
static char *without_quotes(char *cell, Record *record)
{
    const char *const *quotes = text_quotes_like(cell);
    const char *inside = text_after_any(cell + (*cell == '='), quotes);
    char *last = inside && *inside ? g_utf8_prev_char(strchr(inside, '\0')) : NULL;
    record->open_quote |= *cell == '"' && !strchr(cell + 1, '"');
    if (!last || !text_after_any(last, quotes))
        return cell;
    *last = '\0';
    return g_strstrip(cell + (inside - cell));
}

static void add_cell(void *content, size_t length, void *context)
{
    Splitter *splitter = context;
    Record *record = splitter->record;
    const bool by_blanks = splitter->delimiter == ' ';
    record->too_wide |= length && record->count == RECORD_MOST_CELLS;
    if ((by_blanks && !content) || record->count == RECORD_MOST_CELLS)
        return;
    char *cell = splitter->unused;
    splitter->unused = stpcpy(cell, content ? content : "") + 1;
    if (by_blanks && record->count && is_unit(cell) && !is_unit(record->cells[record->count - 1])) {
        cell[-1] = ' '; /* a unit belongs to the heading or the number before it */
        return;
    }
    cell = splitter->quote ? g_strstrip(g_strdelimit(cell, "\n", ' ')) : without_quotes(cell, record);
    record->cells[record->count++] = cell + (*cell == '\'' && looks_like_formula(cell));
    record->width = *cell ? record->count : record->width;
    record->filled += *cell != '\0';
}

static void end_row(int terminator G_GNUC_UNUSED, void *splitter)
{
    ((Splitter *)splitter)->ended = true;
}

/* False, and the cursor stays, where the quotes do not follow RFC 4180. A `quote` of zero means none. */
static bool split(Cursor *cursor, char delimiter, char quote, Record *record)
{
    Splitter splitter = {record, record->bytes, delimiter, quote};
    memset(record, 0, offsetof(Record, cells));
    record->line = cursor->line;
    struct csv_parser parser;
    csv_init(&parser, CSV_STRICT | CSV_REPALL_NL | CSV_APPEND_NULL | CSV_EMPTY_IS_NULL);
    csv_set_delim(&parser, (unsigned char)delimiter);
    csv_set_quote(&parser, (unsigned char)quote);
    Cursor next = *cursor;
    for (; *next.at && !splitter.ended && !csv_error(&parser); cursor_skip_line(&next)) {
        const size_t length = strcspn(next.at, "\n");
        if (next.at + length - cursor->at > TEXT_LONGEST_LINE)
            break;
        g_autofree char *line = g_strndup(next.at, length + 1);
        line[length] = '\n';
        csv_parse(&parser, delimiter == ' ' ? g_strdelimit(line, "\t", ' ') : line, length + 1, add_cell,
                  end_row, &splitter);
    }
    csv_free(&parser);
    *cursor = splitter.ended ? next : *cursor;
    return splitter.ended;
}

static void split_row(Cursor *cursor, char delimiter, Record *record)
{
    if (!memchr(cursor->at, '"', strcspn(cursor->at, "\n")) || !split(cursor, delimiter, '"', record))
        split(cursor, delimiter, '\0', record);
}

void record_read(Cursor *cursor, char delimiter, Record *record)
{
    split_row(cursor, delimiter, record);
    /* Rows that were pasted into a spreadsheet's first column come back in quotes as a whole. */
    if (record->width == 1 && !record->too_wide && delimiter != ' ' && strchr(record->cells[0], delimiter)) {
        g_autofree char *row = g_strdup(record->cells[0]);
        split_row(&(Cursor){row, record->line}, delimiter, record);
    }
}
