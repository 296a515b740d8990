/* Tables as people save them, and as we write them. docs/input-files.md lists the forms that are read. */
#pragma once

#include <glib.h>

#include "core/sphere/grid.h"
#include "formats/text/quantity.h"

enum { CSV_MOST_COLUMNS = 12 };

typedef struct {
    const char *name;
    const char *aliases; /* other headings in lower case, parted by blanks, the likeliest first; or NULL */
    Unit unit;
    bool required; /* it must be there, and hold numbers */
    bool is_text;
    bool exact;    /* "subject" is not "subject name" */
    bool from_top; /* an elevation that counts down from overhead */
} CsvColumn;

/* What a kind of file holds. Without a header, it has the required columns or all, in this order. */
typedef struct {
    CsvColumn columns[CSV_MOST_COLUMNS + 1]; /* ends with one that has no name */
    size_t most_rows;
    bool free_form;       /* any text may stand above and below the numbers, and * begins a comment */
    const char *encoding; /* NULL but for a stored copy */
    bool may_break_off;   /* a row that is malformed for ending early is skipped */
    bool only_text;       /* no row of numbers shows where the header ends, so it is the first, and needed */
} CsvForm;

typedef struct {
    size_t line;
    char *cells[CSV_MOST_COLUMNS]; /* in the form's order; NULL where one is empty or missing */
} CsvRow;

typedef struct {
    const char *path; /* borrowed, as is the form */
    const CsvForm *form;
    bool has_header;
    bool has_column[CSV_MOST_COLUMNS];
    Notation notations[CSV_MOST_COLUMNS];
    size_t count; /* at least 1 */
    CsvRow *rows;
    GStringChunk *cells; /* owns those of all rows */
} CsvTable;

/* Free the table even after a failure. */
bool csv_read(const char *path, const CsvForm *form, CsvTable *table, Error *error);
void csv_table_free(CsvTable *table);

/* The message names the file, the line and the column. An empty cell is refused. */
bool csv_number(const CsvTable *table, size_t row, size_t column, double *value, Error *error);

/* Columns that several forms have, each to be put in braces. */
#define CSV_AZIMUTH "azimuth", "az azi azim azimut azimuths", UNIT_DEGREES, .required = true
#define CSV_ELEVATION "elevation", "el ele elev elevations", UNIT_DEGREES, .required = true
#define CSV_DISTANCE "distance", "dist radius r", UNIT_METRES

/* The directions in the column `azimuth_column` and the one after it, with azimuths from 0 up to 360.
 * Refuses an elevation beyond 90 degrees, and angles that look like radians but do not say so. */
bool csv_directions(const CsvTable *table, size_t azimuth_column, Grid *grid, Error *error);

/* These append to a table. Each cell ends with a comma, until its row is ended. */
void csv_put_text(GString *csv,
                  const char *text);             /* a formula gets an apostrophe, which csv_read takes off */
void csv_put_number(GString *csv, double value); /* to 12 digits; an empty cell unless it is finite */
void csv_end_row(GString *csv);
