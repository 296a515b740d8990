/* One row of a table, cut into its cells (libcsv). */
#pragma once

#include "formats/text/text.h"

/* A place in a text. */
typedef struct {
    const char *at;
    size_t line;
} Cursor;

enum { RECORD_MOST_CELLS = 256 };

typedef struct {
    size_t line;
    size_t count;  /* of cells */
    size_t width;  /* up to the last that is not empty */
    size_t filled; /* how many are not empty */
    bool too_wide, open_quote;
    const char *cells[RECORD_MOST_CELLS]; /* without quotes and outer blanks; they point into `bytes` */
    char bytes[TEXT_LONGEST_LINE + 1];
} Record;

/* Reads the row at the cursor, which moves to the next. A quoted cell may span lines (RFC 4180).
 * The delimiter ' ' stands for any run of blanks. */
void record_read(Cursor *cursor, char delimiter, Record *record);

size_t record_numbers(const Record *record, size_t first_cell); /* how many cells from there on hold one */
void cursor_skip_line(Cursor *cursor);

/* Whether a spreadsheet would compute this text, once any apostrophes before it are gone. */
bool looks_like_formula(const char *text);
