#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "formats/file.h"
#include "formats/text/csv.h"
#include "formats/text/record.h"
#include "formats/text/text.h"

static void put(CsvWriter *csv, char character)
{
    if (csv->length + 2 > csv->capacity) {
        csv->capacity = 2 * csv->capacity + 256;
        csv->text = memory_resize(csv->text, csv->capacity, 1);
    }
    csv->text[csv->length++] = character;
    csv->text[csv->length] = '\0';
}

static void begin_cell(CsvWriter *csv)
{
    if (csv->in_row)
        put(csv, ',');
    csv->in_row = true;
}

void csv_put_text(CsvWriter *csv, const char *text)
{
    const bool formula = looks_like_formula(text);
    const bool quoted = formula || strpbrk(text, ",;\"#%/`\t\r\n") || text_after_single_quote(text) ||
                        text_after_double_quote(text);
    begin_cell(csv);
    if (quoted)
        put(csv, '"');
    if (formula)
        put(csv, '\'');
    for (; *text; text++) {
        if (*text == '"')
            put(csv, '"');
        const bool c1_control = *text == '\xC2' && ((unsigned char)text[1] & 0xE0) == 0x80;
        text += c1_control;
        put(csv, c1_control || (unsigned char)*text < ' ' || *text == '\x7F' ? ' ' : *text);
    }
    if (quoted)
        put(csv, '"');
}

void csv_put_number(CsvWriter *csv, double value)
{
    char digits[32] = "";
    if (isfinite(value))
        snprintf(digits, sizeof digits, "%.12g", value == 0 ? 0 : value);
    begin_cell(csv);
    for (const char *at = digits; *at; at++)
        put(csv, *at);
}

void csv_end_row(CsvWriter *csv)
{
    put(csv, '\n');
    csv->in_row = false;
}

bool csv_save(const CsvWriter *csv, const char *path, Error *error)
{
    return file_write(path, csv->text, csv->length, error);
}

void csv_writer_free(CsvWriter *csv)
{
    free(csv->text);
    *csv = (CsvWriter){0};
}
