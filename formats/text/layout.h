/* How a table lies in its file: where its rows begin, what parts the cells, and which is which column. */
#pragma once

#include "formats/text/csv.h"
#include "formats/text/record.h"

typedef struct {
    char delimiter;
    size_t count, filled; /* the header's cells, and those of them that are not empty */
    size_t cells[CSV_MOST_COLUMNS], filled_cells[CSV_MOST_COLUMNS]; /* each column's place among those */
    Cursor rows;
} Layout;

/* Also notes in the table which columns it has, and their units. */
bool layout_find(const char *text, CsvTable *table, Layout *layout, Error *error);

/* What follows the marks that make this line a comment, or NULL where it is none. */
const char *layout_after_comment_mark(const char *line, const CsvForm *form, char delimiter);

typedef struct {
    size_t rank;       /* lowest for the column's own name, and higher for each alias */
    const char *unit;  /* NULL where it gives none */
    bool unknown_unit; /* it has something else in brackets, which may change the meaning */
} Heading;

/* Whether a heading such as "Azimuth (deg)" or "dist_cm" names the column. */
bool heading_match(const char *text, const CsvColumn *column, Heading *heading);

/* The unit in a cell that holds nothing else, such as "[cm]"; otherwise NULL. */
const char *heading_unit(const char *text, Unit unit);

char *heading_letters(const char *text); /* the name of a column with that heading; the caller frees it */
