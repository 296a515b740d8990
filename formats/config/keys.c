#include "formats/config/keys.h"

#include <math.h>
#include <string.h>

#include "core/memory.h"
#include "core/strings.h"
#include "formats/file.h"
#include "formats/text/text.h"

/* "48,000" can be read in two ways, but as a rate only one of them is possible. */
static bool settle_by_range(const Key *key, const char *text, double *value)
{
    int possible = 0;
    for (const char *mark = ".,"; *mark; mark++) {
        Error ignored;
        double reading;
        if (quantity_parse_as(text, key->unit, (Notation){.decimal_mark = *mark}, &reading, &ignored) &&
            reading >= key->low && reading <= key->high) {
            *value = reading;
            possible++;
        }
    }
    return possible == 1;
}

static bool parse_number(const Key *key, const char *text, double *value, Error *error)
{
    if (!quantity_parse(text, key->unit, value, error) && !settle_by_range(key, text, value))
        return false;
    const char *symbol = unit_symbol(key->unit);
    if (*value < key->low || *value > key->high)
        return REFUSE(error, "'%s' is outside the limits; give from %g to %g%s%s", text, key->low, key->high,
                      *symbol ? " " : "", symbol);
    if (key->type == KEY_INTEGER && fabs(*value - round(*value)) > 1e-9)
        return REFUSE(error, "'%s' is no whole number", text);
    return true;
}

static bool parse_flag(const char *text, bool *value, Error *error)
{
    *value = text_is_among(text, "yes on true 1");
    return *value || text_is_among(text, "no off false 0") ||
           REFUSE(error, "'%s' is neither yes nor no", text);
}

/* Other spellings of a choice. */
static const char *usual_word(const char *text)
{
    if (text_is_among(text, "ccw counter-clockwise anticlockwise anti-clockwise"))
        return "counterclockwise";
    if (string_same(text, "cw"))
        return "clockwise";
    if (string_same(text, "free field"))
        return "free-field";
    return string_same(text, "diffuse field") ? "diffuse-field" : text;
}

static bool parse_choice(const char *const *choices, const char *text, int *value, Error *error)
{
    OWNED char *known = NULL;
    bool yes = false;
    /* A choice between auto and off also takes whatever a flag takes. */
    if (!strcmp(choices[0], "auto") && parse_flag(text, &yes, error))
        text = yes ? "auto" : "off";
    for (int i = 0; choices[i]; i++) {
        if (string_same(usual_word(text), choices[i])) {
            *value = i;
            return true;
        }
        string_append(&known, "%s%s", !i ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    }
    return REFUSE(error, "'%s' is not known; give %s", text, known);
}

bool key_assign(const Key *key, void *section, const char *text, const char *folder, Error *error)
{
    void *field = (char *)section + key->offset;
    double number = 0;
    if (key->auto_offset) {
        bool *automatic = (bool *)((char *)section + key->auto_offset);
        *automatic = string_same(text, "auto");
        text = *automatic ? key->fallback : text;
    }
    switch (key->type) {
    case KEY_TEXT:
        string_replace(field, string_copy(text));
        return true;
    case KEY_PATH:
        string_replace(field, path_typed(folder, text));
        return true;
    case KEY_NUMBER:
        return parse_number(key, text, field, error);
    case KEY_INTEGER:
        if (!parse_number(key, text, &number, error))
            return false;
        *(int *)field = (int)lround(number);
        return true;
    case KEY_FLAG:
        return parse_flag(text, field, error);
    default:
        return parse_choice(key->choices, text, field, error);
    }
}

char *key_text(const Key *key, const void *section)
{
    const void *field = (const char *)section + key->offset;
    if (key->auto_offset && *(const bool *)((const char *)section + key->auto_offset))
        return string_copy("auto");
    switch (key->type) {
    case KEY_TEXT:
    case KEY_PATH:
        return *(char *const *)field ? string_copy(*(char *const *)field) : NULL;
    case KEY_NUMBER:
        return isnan(*(const double *)field) ? NULL : string_format("%.12g", *(const double *)field);
    case KEY_INTEGER:
        return *(const int *)field < key->low ? NULL : string_format("%d", *(const int *)field);
    case KEY_FLAG:
        return string_copy(*(const bool *)field ? "yes" : "no");
    default:
        return string_copy(key->choices[*(const int *)field]);
    }
}

const Key *keys_find(const Key *keys, const char *name)
{
    for (const Key *key = keys; key->name; key++)
        if (!strcmp(key->name, name))
            return key;
    return NULL;
}

void keys_set_defaults(const Key *keys, void *section)
{
    Error ignored; /* a test reads every default */
    for (const Key *key = keys; key->name; key++) {
        if (key->fallback)
            key_assign(key, section, key->fallback, ".", &ignored);
        else if (key->type == KEY_NUMBER)
            *(double *)((char *)section + key->offset) = NAN;
    }
}

void keys_free(const Key *keys, void *section)
{
    for (const Key *key = keys; key->name; key++)
        if (key->type == KEY_TEXT || key->type == KEY_PATH)
            string_replace((char **)((char *)section + key->offset), NULL);
}
