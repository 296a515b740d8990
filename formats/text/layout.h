/* How a table lies in its file: where its rows begin, what parts the cells, and which cell is which column.
 */
#pragma once

#include "formats/text/csv.h"
#include "formats/text/record.h"

typedef struct {
    bool present;
    size_t cell;
    size_t filled_cell; /* its place among the cells that are not empty */
    const char *unit;   /* from its heading, or NULL */
} Placement;

typedef struct {
    char delimiter;
    bool has_header;
    size_t count, filled; /* the header's cells, and those of them that are not empty */
    Placement columns[CSV_MOST_COLUMNS];
    Cursor rows;
} Layout;

bool layout_find(const char *path, const char *text, const CsvForm *form, Layout *layout, Error *error);

/* What follows the marks that make this line a comment, or NULL where it is none. */
const char *layout_after_comment_mark(const char *line, const CsvForm *form, char delimiter);
