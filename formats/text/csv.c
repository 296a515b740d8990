#include "formats/text/csv.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/strings.h"
#include "formats/text/heading.h"
#include "formats/text/layout.h"
#include "formats/text/numeral.h"
#include "formats/text/text.h"

static void drop_empty_cells(Record *record)
{
    size_t kept = 0;
    for (size_t i = 0; i < record->count; i++)
        if (*record->cells[i])
            record->cells[kept++] = record->cells[i];
    record->count = record->width = kept;
}

/* A cell too many or too few would shift numbers into the wrong columns. */
static bool check_shape(const Record *record, const Layout *layout, Error *error)
{
    if (record->too_long)
        return REFUSE(error, "the row is over the limit of %d cells or %d bytes; save one item in each row",
                      RECORD_MOST_CELLS, RECORD_MOST_BYTES);
    if (record->open_quote)
        return REFUSE(error, "a quote is never closed; add the second quotation mark");
    const bool remark = record->width > layout->count && *record->cells[layout->count] == '#';
    if ((record->width > layout->count && !remark) ||
        (layout->delimiter == ' ' && record->width < layout->count))
        return REFUSE(error, "the row has %zu cells, but the %s has %zu; %s", record->width,
                      layout->has_header ? "header" : "first row", layout->count,
                      layout->delimiter == ','
                          ? "write decimals with a point, and put text with a comma in quotes"
                          : "give each column one cell, and put text with blanks in quotes");
    return true;
}

/* Takes the units from a row such as "deg, deg, cm" under the header, in which "-" stands for none. */
static bool read_units(CsvTable *table, const char *const *cells)
{
    const CsvColumn *columns = table->form->columns;
    const char *units[CSV_MOST_COLUMNS] = {0};
    for (size_t i = 0; columns[i].name; i++) {
        if (columns[i].unit == UNIT_NONE || (cells[i] ? !strcmp(cells[i], "-") : !columns[i].required))
            continue;
        units[i] = cells[i] ? heading_unit(cells[i], columns[i].unit) : NULL;
        if (!units[i] || (table->notations[i].unit && table->notations[i].unit != units[i]))
            return false;
    }
    for (size_t i = 0; columns[i].name; i++)
        table->notations[i].unit = units[i] ? units[i] : table->notations[i].unit;
    return true;
}

static bool is_summary(const char *first_cell)
{
    static const char *const words[] = {"total", "totals", "sum", "summe", "average", "mean"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (string_same(first_cell, words[i]))
            return true;
    return false;
}

/* Files that were joined repeat their header, and Markdown draws a rule under it. */
static bool is_decoration(const CsvColumn *columns, const Layout *layout, const char *const *cells)
{
    for (size_t i = 0; columns[i].name; i++) {
        Heading heading;
        if (!cells[i] ? !columns[i].required : strlen(cells[i]) > 2 && !cells[i][strspn(cells[i], "-=:")])
            continue;
        if (!cells[i] || !heading_match(cells[i], &columns[i], &heading) ||
            heading.unit != layout->columns[i].unit)
            return false;
    }
    return true;
}

static bool holds_numbers(const Record *record)
{
    for (size_t i = 0; i < record->width; i++)
        if (is_quantity(record->cells[i]))
            return true;
    return false;
}

static bool add_row(CsvTable *table, Record *record, const Layout *layout, Error *error)
{
    /* People line up columns with as many tabs as it takes. */
    const bool lined_up =
        layout->delimiter == '\t' && record->filled == layout->filled && record->count != layout->count;
    if (lined_up)
        drop_empty_cells(record);
    if (!check_shape(record, layout, error))
        return false;
    const char *cells[CSV_MOST_COLUMNS] = {0};
    for (size_t i = 0; i < CSV_MOST_COLUMNS; i++) {
        const size_t cell = lined_up ? layout->columns[i].filled_cell : layout->columns[i].cell;
        if (layout->columns[i].present && cell < record->count && *record->cells[cell])
            cells[i] = record->cells[cell];
    }
    if ((!table->count && !holds_numbers(record) && read_units(table, cells)) ||
        is_decoration(table->form->columns, layout, cells))
        return true;
    if (table->count > 1 && is_summary(record->cells[0])) {
        WARN("%s, line %zu: the row '%s' is skipped as a summary of the others", table->path, record->line,
             record->cells[0]);
        return true;
    }
    if (table->count == table->form->most_rows)
        return REFUSE(error, "the table is over the limit of %zu rows; use fewer", table->form->most_rows);
    if (!(table->count & (table->count + 1))) /* doubles at 0, 1, 3, 7 ... */
        table->rows = memory_resize(table->rows, 2 * table->count + 1, sizeof *table->rows);
    CsvRow *row = &table->rows[table->count++];
    row->line = record->line;
    for (size_t i = 0; i < CSV_MOST_COLUMNS; i++)
        row->cells[i] = cells[i] ? string_copy(cells[i]) : NULL;
    return true;
}

/* Under a first column of names or notes, "#3,30,0" may be a row named #3, or row 3 switched off. */
static bool may_be_named_row(const char *line, const CsvForm *form, const Layout *layout)
{
    if (line[0] != '#' || !isdigit((unsigned char)line[1]))
        return false;
    for (size_t i = 0; form->columns[i].name; i++)
        if (layout->columns[i].present && !layout->columns[i].cell)
            return form->columns[i].is_text;
    return true;
}

static bool read_rows(CsvTable *table, const Layout *layout, Error *error)
{
    const CsvForm *form = table->form;
    OWNED Record *record = NEW(Record, 1);
    size_t hashed = 0, hashed_line = 0;
    for (Cursor cursor = layout->rows; *cursor.at;) {
        if (may_be_named_row(cursor.at, form, layout)) {
            hashed_line = hashed++ ? hashed_line : cursor.line;
        } else if (*cursor.at == '\n' || layout_after_comment_mark(cursor.at, form, layout->delimiter)) {
            cursor_skip_line(&cursor);
            continue;
        }
        record_read(&cursor, layout->delimiter, record);
        Numeral first;
        if (!record->too_long &&
            (!record->filled || (form->free_form && table->count && !holds_numbers(record) &&
                                 !numeral_scan(record->cells[0], &first))))
            continue;
        if (!add_row(table, record, layout, error))
            return FAIL_AT(error, "%s, line %zu", table->path, record->line);
    }
    if (hashed && hashed < table->count)
        return REFUSE(error,
                      "%s, line %zu: the # may begin a name or a comment; put a name in quotes, or a blank "
                      "after the # of a comment",
                      table->path, hashed_line);
    return table->count || REFUSE(error, "%s, line %zu: the table has no rows; add them under its header",
                                  table->path, layout->rows.line - 1);
}

/* A number such as 0,5 shows how 1,250 and 1.250 in the same file are meant. */
static char find_decimal_mark(const CsvTable *table)
{
    bool point = false, comma = false;
    for (size_t row = 0; row < table->count; row++)
        for (size_t i = 0; table->form->columns[i].name; i++) {
            const CsvColumn *column = &table->form->columns[i];
            Numeral numeral;
            if (column->is_text || !table->rows[row].cells[i] ||
                !numeral_scan(table->rows[row].cells[i], &numeral))
                continue;
            if (!numeral.may_be_groups || column->unit == UNIT_DEGREES || column->unit == UNIT_DECIBELS) {
                point |= numeral.mark == '.';
                comma |= numeral.mark == ',';
            }
        }
    return point == comma ? '\0' : point ? '.' : ',';
}

bool csv_read(const char *path, const CsvForm *form, CsvTable *table, Error *error)
{
    *table = (CsvTable){.path = path, .form = form};
    OWNED char *text = NULL;
    Layout layout;
    if (!text_read(path, &text, error) || !layout_find(path, text, form, &layout, error))
        return false;
    table->has_header = layout.has_header;
    for (size_t i = 0; i < CSV_MOST_COLUMNS; i++) {
        table->has_column[i] = layout.columns[i].present;
        table->notations[i].unit = layout.columns[i].unit;
    }
    if (!read_rows(table, &layout, error))
        return false;
    const char mark = find_decimal_mark(table);
    for (size_t i = 0; i < CSV_MOST_COLUMNS; i++)
        table->notations[i].decimal_mark = !mark && layout.delimiter == ',' ? '.' : mark;
    return true;
}

void csv_free(CsvTable *table)
{
    for (size_t row = 0; row < table->count; row++)
        for (size_t i = 0; i < CSV_MOST_COLUMNS; i++)
            free(table->rows[row].cells[i]);
    free(table->rows);
    *table = (CsvTable){0};
}

bool csv_number(const CsvTable *table, size_t row, size_t column, double *value, Error *error)
{
    const CsvColumn *kind = &table->form->columns[column];
    const char *cell = table->rows[row].cells[column];
    if (!cell)
        return REFUSE(error,
                      "%s, line %zu: the %s is missing; fill it in, or begin the line with # to skip it",
                      table->path, table->rows[row].line, kind->name);
    return quantity_parse_as(cell, kind->unit, table->notations[column], value, error) ||
           FAIL_AT(error, "%s, line %zu: %s", table->path, table->rows[row].line, kind->name);
}
