#include "formats/text/csv.h"

#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/text/layout.h"

static void drop_empty_cells(Record *record)
{
    size_t kept = 0;
    for (size_t i = 0; i < record->count; i++)
        if (*record->cells[i])
            record->cells[kept++] = record->cells[i];
    record->count = record->width = kept;
}

/* A cell too many or too few would shift numbers into the wrong columns. */
static bool check_shape(const Record *record, const Layout *layout, bool has_header, Error *error)
{
    if (record->too_wide)
        return REFUSE(error, "the row is over the limit of %d cells; delete some columns", RECORD_MOST_CELLS);
    if (record->open_quote)
        return REFUSE(error, "a quote is never closed; add the second quotation mark");
    const bool remark = record->width > layout->count && *record->cells[layout->count] == '#';
    if ((record->width > layout->count && !remark) ||
        (layout->delimiter == ' ' && record->width < layout->count))
        return REFUSE(error, "the row has %zu cells, but the %s has %zu; %s", record->width,
                      has_header ? "header" : "first row", layout->count,
                      layout->delimiter == ','
                          ? "write decimals with a point, and put text with a comma in quotes"
                          : "give each column one cell, and put text with blanks in quotes");
    return true;
}

/* Markdown draws a rule under the header, and files that were joined repeat it. */
static bool is_decoration(const char *cell, const CsvColumn *column, const char *unit)
{
    Heading heading;
    return (strlen(cell) > 2 && !cell[strspn(cell, "-=:")]) ||
           (heading_match(cell, column, &heading) &&
            (heading.unit == unit || (!heading.unit && unit == unit_symbol(column->unit))));
}

/* Whether the row holds decoration, or units such as "deg, deg, cm" or "-" for none, which the table takes.
 */
static bool read_heading_row(CsvTable *table, const char *const *cells, bool may_be_units)
{
    Notation notations[CSV_MOST_COLUMNS];
    memcpy(notations, table->notations, sizeof notations);
    bool has_words = false, has_unit = false;
    for (size_t i = 0; table->form->columns[i].name; i++) {
        const CsvColumn *column = &table->form->columns[i];
        const char *known = notations[i].unit;
        if (cells[i] ? is_decoration(cells[i], column, known) : !column->required)
            continue;
        has_words = true;
        has_unit |= column->unit != UNIT_NONE && (column->required || g_strcmp0(cells[i], "-") != 0);
        if (may_be_units && (column->unit == UNIT_NONE || !g_strcmp0(cells[i], "-")))
            continue;
        notations[i].unit = may_be_units && cells[i] ? heading_unit(cells[i], column->unit) : NULL;
        if (!notations[i].unit || (known && known != notations[i].unit))
            return false;
    }
    memcpy(table->notations, notations, sizeof notations);
    return has_unit || !has_words;
}

static bool add_row(CsvTable *table, Record *record, const Layout *layout, Error *error)
{
    /* People line up columns with as many tabs as it takes. */
    const bool lined_up =
        layout->delimiter == '\t' && record->filled == layout->filled && record->count != layout->count;
    if (lined_up)
        drop_empty_cells(record);
    if (!check_shape(record, layout, table->has_header, error))
        return false;
    const char *cells[CSV_MOST_COLUMNS] = {0};
    for (size_t i = 0; i < CSV_MOST_COLUMNS; i++) {
        const size_t cell = lined_up ? layout->filled_cells[i] : layout->cells[i];
        if (table->has_column[i] && cell < record->count && *record->cells[cell])
            cells[i] = record->cells[cell];
    }
    if (read_heading_row(table, cells, !table->count && !record_numbers(record, 0)))
        return true;
    if (table->count > 1 && text_is_among(record->cells[0], "total totals sum summe average mean")) {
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
        row->cells[i] = cells[i] ? g_string_chunk_insert(table->cells, cells[i]) : NULL;
    return true;
}

/* Under a first column of names or notes, "#3,30,0" may be a row named #3, or row 3 switched off. */
static bool may_be_named_row(const char *line, const CsvTable *table, const Layout *layout)
{
    if (line[0] != '#' || !g_ascii_isdigit(line[1]))
        return false;
    for (size_t i = 0; i < CSV_MOST_COLUMNS; i++)
        if (table->has_column[i] && !layout->cells[i])
            return table->form->columns[i].is_text;
    return true;
}

static bool read_rows(CsvTable *table, const Layout *layout, Error *error)
{
    const CsvForm *form = table->form;
    OWNED Record *record = NEW(Record, 1);
    size_t hashed = 0, hashed_line = 0;
    for (Cursor cursor = layout->rows; *cursor.at;) {
        if (may_be_named_row(cursor.at, table, layout)) {
            hashed_line = hashed++ ? hashed_line : cursor.line;
        } else if (*cursor.at == '\n' || layout_after_comment_mark(cursor.at, form, layout->delimiter)) {
            cursor_skip_line(&cursor);
            continue;
        }
        record_read(&cursor, layout->delimiter, record);
        const bool footer = form->free_form && table->count && record->filled &&
                            !numeral_scan(record->cells[0], &(Numeral){0}) && !record_numbers(record, 0);
        if (footer || (!record->filled && !record->too_wide))
            continue;
        const bool broken =
            (record->width < layout->count || record->open_quote) && cursor.line <= record->line + 1;
        if (!add_row(table, record, layout, error) && !(form->may_break_off && broken))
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
static bool shows_decimal_mark(const CsvTable *table, char mark)
{
    Numeral numeral;
    for (const CsvRow *row = table->rows; row < table->rows + table->count; row++)
        for (size_t i = 0; table->form->columns[i].name; i++) {
            const CsvColumn *column = &table->form->columns[i];
            if (!column->is_text && row->cells[i] && strchr(row->cells[i], mark) &&
                numeral_scan(row->cells[i], &numeral) && numeral.mark == mark &&
                (!numeral.may_be_groups || column->unit == UNIT_DEGREES || column->unit == UNIT_DECIBELS))
                return true;
        }
    return false;
}

bool csv_read(const char *path, const CsvForm *form, CsvTable *table, Error *error)
{
    *table = (CsvTable){.path = path, .form = form, .cells = g_string_chunk_new(4096)};
    OWNED char *text = NULL;
    Layout layout = {0};
    size_t blanked_line = 0;
    if (!text_read(path, form->encoding, &text, form->free_form ? &blanked_line : NULL, error) ||
        !layout_find(text, table, &layout, error) || !read_rows(table, &layout, error))
        return false;
    if (blanked_line >= table->rows[0].line) /* a blank may stand where a minus sign was */
        return REFUSE(error, "%s, line %zu: " TEXT_NOT_UTF8, path, blanked_line);
    const bool point = shows_decimal_mark(table, '.'), comma = shows_decimal_mark(table, ',');
    const char usual = layout.delimiter == ',' ? '.' : '\0', mark = point == comma ? usual
                                                                    : point        ? '.'
                                                                                   : ',';
    for (size_t i = 0; i < CSV_MOST_COLUMNS; i++)
        table->notations[i] = (Notation){table->notations[i].unit, mark, point != comma};
    return true;
}

void csv_table_free(CsvTable *table)
{
    g_clear_pointer(&table->cells, g_string_chunk_free);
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
