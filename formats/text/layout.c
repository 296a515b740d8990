#include "formats/text/layout.h"

#include <string.h>

#include "core/memory.h"
#include "core/notice.h"

enum { MOST_LINES_ABOVE = 500 };

/* A comma comes late since it may be a decimal mark, and blanks since they may follow any of the others. */
static const char header_delimiters[] = ";,|\t ", number_delimiters[] = ";|\t ,";

/* A line that was found, or zeros. */
typedef struct {
    Cursor line;
    char delimiter;
} Found;

typedef struct {
    CsvTable *table;
    const CsvForm *form;
    Layout *layout;
    Error *error;
    Found header, numbers, commented_header, partial_header;
    Record record; /* the last that was read */
} Search;

/* Such as #N/A, #DIV/0! or #NAME?, or the ##### of a column that was too narrow. */
static bool is_spreadsheet_error(const char *text, char delimiter)
{
    const size_t hashes = strspn(text, "#"), letters = strspn(text + hashes, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    const char next = text[hashes + letters];
    if (hashes > 2 && !letters)
        return next && next != ' ' && next == delimiter;
    return hashes == 1 && letters > 1 &&
           (next == '!' || next == '?' || !strncmp(text, "#N/A", 4) || !strncmp(text, "#NV", 3));
}

const char *layout_after_comment_mark(const char *line, const CsvForm *form, char delimiter)
{
    static const char *const marks[] = {"#", "%", "//", "```", NULL};
    line += strspn(line, " \t");
    const bool marked = text_after_any(line, marks) || (*line == ';' && delimiter != ';') ||
                        (form->free_form && *line == '*');
    return marked && !is_spreadsheet_error(line, delimiter) ? line + strspn(line, "#%;/*`") : NULL;
}

/* The first cell from `first` on that names the column; the record's width where none does. */
static size_t find_heading(const Record *record, size_t first, const CsvColumn *column)
{
    while (first < record->width && !heading_match(record->cells[first], column, &(Heading){0}))
        first++;
    return first;
}

/* The first required column that the record does not name, or not in the form's order; else NULL. */
static const CsvColumn *missing_column(const Record *record, const CsvForm *form, bool in_order)
{
    size_t cell = 0;
    for (const CsvColumn *column = form->columns; column->name; column++)
        if (column->required && (cell = find_heading(record, in_order ? cell : 0, column)) == record->width)
            return column;
    return NULL;
}

static bool is_header(const Record *record, const CsvForm *form)
{
    return !missing_column(record, form, false);
}

static bool is_partial_header(const Record *record, const CsvForm *form)
{
    for (const CsvColumn *column = form->columns; column->name; column++)
        if (column->required && record->filled > 1 && find_heading(record, 0, column) < record->width)
            return !is_header(record, form);
    return false;
}

/* Two numbers or more, after a name where the form begins with one. */
static bool is_numbers(const Record *record, const CsvForm *form)
{
    const size_t names = form->columns[0].is_text && record->width > 2 && *record->cells[0];
    const size_t numbers = record_numbers(record, names);
    return numbers >= 2 && names + numbers == record->filled;
}

/* Notes the line in `found` if it passes the test with one of the delimiters. */
static bool try_line(Search *search, Cursor line, const char *delimiters,
                     bool (*test)(const Record *, const CsvForm *), Found *found)
{
    for (; *delimiters; delimiters++) {
        record_read(&(Cursor){line.at, line.line}, *delimiters, &search->record);
        if (test(&search->record, search->form)) {
            *found = (Found){line, *delimiters};
            return true;
        }
    }
    return false;
}

static const Record *read_found(Search *search, Found found)
{
    record_read(&found.line, found.delimiter, &search->record);
    return &search->record;
}

/* Of several headers before the first row it is the last, since a title may name the columns too. */
static void search_lines(Search *search, Cursor line)
{
    static const char *const first_cells[] = {";", "#,", "#;", "#\t", NULL}; /* which look like comments */
    for (; *line.at && line.line <= MOST_LINES_ABOVE; cursor_skip_line(&line)) {
        const Cursor comment = {layout_after_comment_mark(line.at, search->form, '\0'), line.line};
        const bool may_be_header = !comment.at || text_after_any(line.at, first_cells);
        const char *delimiters = *line.at == ';' ? ";" : header_delimiters;
        if (may_be_header && try_line(search, line, delimiters, is_header, &search->header)) {
            search->numbers = (Found){0};
            if (search->form->only_text)
                return;
            continue;
        }
        if (search->numbers.delimiter) /* they were a title, if a header is still to come */
            continue;
        if (comment.at)
            try_line(search, comment, header_delimiters, is_header, &search->commented_header);
        else if (!try_line(search, line, number_delimiters, is_numbers, &search->numbers))
            try_line(search, line, ";,|\t", is_partial_header, &search->partial_header);
        const Found row = {line, search->header.delimiter};
        if (row.delimiter && !comment.at &&
            (search->numbers.delimiter || record_numbers(read_found(search, row), 0)))
            return;
    }
}

/* Among the headings that name no column, the one most like this column's name. */
static Suggestion nearest_heading(const Search *search, const CsvColumn *column)
{
    Suggestion nearest = {.word = column->name};
    for (size_t i = 0; i < search->record.width; i++) {
        const CsvColumn *other = search->form->columns;
        while (other->name && !heading_match(search->record.cells[i], other, &(Heading){0}))
            other++;
        if (!other->name)
            suggestion_offer(&nearest, search->record.cells[i]);
    }
    return nearest;
}

static bool place_column(const Search *search, const Record *header, size_t index)
{
    const CsvColumn *column = &search->form->columns[index];
    Heading best = {0}, heading;
    const char *chosen = NULL, *rival = NULL;
    for (size_t i = 0, filled = 0; i < header->width; filled += *header->cells[i++] != '\0') {
        if (!heading_match(header->cells[i], column, &heading) || (chosen && heading.rank > best.rank))
            continue;
        rival = heading.rank == best.rank ? chosen : NULL;
        chosen = header->cells[i];
        best = heading;
        search->layout->cells[index] = i;
        search->layout->filled_cells[index] = filled;
    }
    search->table->has_column[index] = chosen;
    search->table->notations[index].unit = best.unit;
    if (rival)
        return REFUSE(search->error, "the column %s is repeated, as '%.60s' and '%.60s'; keep one of the two",
                      column->name, rival, chosen);
    if (best.unknown_unit)
        return REFUSE(search->error,
                      "the brackets in '%.60s' hold no known unit; write '%s (%s)' if that is meant", chosen,
                      column->name, unit_symbol(column->unit));
    const Suggestion nearest = chosen ? (Suggestion){0} : nearest_heading(search, column);
    if (nearest.best && (nearest.distance <= strlen(column->name) / 3 || strstr(nearest.best, column->name)))
        WARN("%s, line %zu: the column '%s' is not used; if it is the %s, name it '%s'", search->table->path,
             header->line, nearest.best, column->name, column->name);
    return true;
}

static bool place_by_header(const Search *search, const Record *header)
{
    search->table->has_header = true;
    search->layout->count = header->count;
    search->layout->filled = header->filled;
    for (size_t i = 0; search->form->columns[i].name; i++)
        if (!place_column(search, header, i))
            return false;
    return true;
}

static bool refuse_header(const Search *search, const char *cause)
{
    OWNED char *names = NULL;
    for (const CsvColumn *column = search->form->columns; column->name; column++)
        if (column->required)
            string_append(&names, "%s%s", names ? " and " : "", column->name);
    return REFUSE(search->error, "%s; the table needs a header that names the columns %s", cause, names);
}

static bool refuse_missing_column(Search *search)
{
    const CsvColumn *column = missing_column(read_found(search, search->partial_header), search->form, false);
    const Suggestion nearest = nearest_heading(search, column);
    OWNED char *cause = string_format("there is no column '%s'", column->name);
    if (nearest.best)
        string_append(&cause, " (is '%s' meant to be it?)", nearest.best);
    return refuse_header(search, cause);
}

/* A line of as many cells as the numbers below it is an unknown header or a mistyped row, and no title. */
static bool check_titles(Search *search, Cursor line, size_t width)
{
    for (; !search->form->free_form && line.at < search->numbers.line.at; cursor_skip_line(&line)) {
        const Record *title = read_found(search, (Found){line, search->numbers.delimiter});
        if (layout_after_comment_mark(line.at, search->form, '\0') || title->filled < 2 ||
            title->width != width || string_same(title->cells[0], "Var1")) /* MATLAB's */
            continue;
        OWNED char *cause = string_format("'%.40s' and '%.40s' are neither known headings nor numbers",
                                          title->cells[0], title->cells[1]);
        return refuse_header(search, cause);
    }
    return true;
}

static bool place_by_order(const Search *search, const Record *numbers)
{
    const CsvForm *form = search->form;
    Layout *layout = search->layout;
    layout->count = numbers->width;
    layout->filled = numbers->filled;
    size_t all = 0, required = 0;
    for (; form->columns[all].name; all++)
        required += form->columns[all].required;
    const bool only_required = layout->count == required, begins_with_name = !is_quantity(numbers->cells[0]);
    if (!only_required && layout->count != all && !form->free_form &&
        !(begins_with_name && layout->count < all))
        return refuse_header(search, "it is not clear what these columns are");
    for (size_t i = 0, cell = 0; i < all && cell < layout->count; i++)
        if (!only_required || form->columns[i].required) {
            search->table->has_column[i] = true;
            layout->cells[i] = layout->filled_cells[i] = cell++;
        }
    return true;
}

/* NumPy, MATLAB and REW write the header as a comment, and not always with the delimiter of the numbers. */
static bool place_without_header(Search *search, const char *text)
{
    if (search->partial_header.delimiter && !(search->form->free_form && search->numbers.delimiter))
        return refuse_missing_column(search);
    search->record.line = 1;
    if (search->form->only_text && text[strspn(text, " \t\n")])
        return refuse_header(search, "there is no header");
    if (!search->numbers.delimiter && text[strspn(text, " \t\n")])
        return refuse_header(search, "there is no header, and no row of two numbers");
    if (!search->numbers.delimiter)
        return refuse_header(search, "the file is empty");
    const size_t width = read_found(search, search->numbers)->width, with_empty = search->record.count;
    if (!check_titles(search, (Cursor){text, 1}, width))
        return false;
    search->layout->rows = search->numbers.line;
    search->layout->delimiter = search->numbers.delimiter;
    const Record *header =
        search->commented_header.delimiter ? read_found(search, search->commented_header) : NULL;
    if (header && header->width >= width && header->width <= with_empty)
        return place_by_header(search, header);
    if (header && missing_column(header, search->form, true))
        return refuse_header(search, "this comment names the columns in an unusual order");
    return place_by_order(search, read_found(search, search->numbers));
}

/* A header typed above exported numbers may be parted in another way than they are. */
static bool place_under_header(Search *search)
{
    const Found header = search->header, numbers = search->numbers;
    const size_t count = read_found(search, header)->count;
    const bool other = numbers.delimiter && read_found(search, numbers)->width == count &&
                       read_found(search, (Found){numbers.line, header.delimiter})->width < count &&
                       !is_numbers(&search->record, search->form);
    *search->layout = (Layout){other ? numbers.delimiter : header.delimiter, .rows = header.line};
    record_read(&search->layout->rows, header.delimiter, &search->record);
    return place_by_header(search, &search->record);
}

bool layout_find(const char *text, CsvTable *table, Layout *layout, Error *error)
{
    Search search = {table, table->form, layout, error};
    search_lines(&search, (Cursor){text, 1});
    return (search.header.delimiter ? place_under_header(&search) : place_without_header(&search, text)) ||
           FAIL_AT(error, "%s, line %zu", table->path, search.record.line);
}
