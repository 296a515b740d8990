#include <math.h>
#include <string.h>

#include "formats/text/csv.h"
#include "formats/text/record.h"

void csv_put_text(GString *csv, const char *text)
{
    const bool formula = looks_like_formula(text);
    const bool quoted =
        formula || strpbrk(text, ",;\"#%/`\t\r\n") || text_after_any(text, text_quotes_like(text));
    g_string_append(csv, formula ? "\"'" : quoted ? "\"" : "");
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);
        if (character == '"')
            g_string_append_c(csv, '"');
        g_string_append_unichar(csv, g_unichar_iscntrl(character) ? ' ' : character);
    }
    g_string_append(csv, quoted ? "\"," : ",");
}

void csv_put_number(GString *csv, double value)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(digits, sizeof digits, "%.12g", value == 0 ? 0 : value);
    g_string_append_c(g_string_append(csv, isfinite(value) ? digits : ""), ',');
}

void csv_end_row(GString *csv)
{
    csv->str[csv->len - 1] = '\n';
}
