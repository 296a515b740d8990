#include "cli/fields.h"

#include <glib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

static char *field_text(const json_t *object, const char *field)
{
    const size_t length = strcspn(field, ".*:");
    OWNED char *key = string_format("%.*s", (int)length, field);
    const json_t *value = length ? json_object_get(object, key) : object;
    if (field[length] == '.')
        return field_text(value, field + length + 1);
    const double scale = field[length] == '*' ? strtod(field + length + 1, NULL) : 1;
    const double number = json_is_number(value) ? scale * json_number_value(value) : NAN;
    const char *colon = strchr(field, ':');
    const char *style = colon                    ? colon + 1
                        : json_is_string(value)  ? "s"
                        : json_is_integer(value) ? ".0f"
                                                 : "g";
    if (!strcmp(style, "plural"))
        return string_copy(number == 1 ? "" : "s");
    OWNED char *format = string_format("%%%s", style);
    if (!strchr(style, 's'))
        return string_format(format, number);
    return g_strdelimit(string_format(format, json_is_string(value) ? json_string_value(value) : ""), "\n",
                        ' ');
}

char *fields_text(const json_t *object, const char *pattern)
{
    char *text = NULL;
    for (const char *open; (open = strchr(pattern, '{')); pattern = strchr(open, '}') + 1) {
        OWNED char *field = string_format("%.*s", (int)strcspn(open + 1, "}"), open + 1);
        OWNED char *value = field_text(object, field);
        string_append(&text, "%.*s%s", (int)(open - pattern), pattern, value);
    }
    string_append(&text, "%s", pattern);
    return text;
}

void say_fields(const json_t *object, const char *pattern)
{
    OWNED char *text = fields_text(object, pattern);
    say("%s", text);
}

void say_if(const json_t *object, const char *key, const char *pattern)
{
    if (has_field(object, key))
        say_fields(object, pattern);
}

void say_each(const json_t *object, const char *list, const char *pattern)
{
    for (size_t i = 0; item_of(object, list, i); i++)
        say_fields(item_of(object, list, i), pattern);
}

bool has_field(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_array(value) ? json_array_size(value) > 0
                                : value && !json_is_null(value) && !json_is_false(value);
}

bool field_is(const json_t *object, const char *key, const char *text)
{
    return !strcmp(json_get_text(object, key), text);
}

const json_t *item_of(const json_t *object, const char *list, size_t index)
{
    return json_array_get(json_object_get(object, list), index);
}

ShortText duration_of(const json_t *object, const char *key)
{
    return duration_text(json_get_number(object, key));
}
