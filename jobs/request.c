#include "jobs/request.h"

#include <math.h>
#include <string.h>

#include "core/memory.h"

void request_add(Request *request, const char *name, const char *value)
{
    string_list_add(&request->names, "%s", name);
    string_list_add(&request->values, "%s", value);
}

void request_free(Request *request)
{
    string_list_free(&request->operands);
    string_list_free(&request->names);
    string_list_free(&request->values);
}

const char *request_text(const Request *request, const char *name)
{
    for (size_t i = 0; i < request->names.count; i++)
        if (!strcmp(request->names.items[i], name))
            return request->values.items[i];
    return NULL;
}

bool request_has(const Request *request, const char *name)
{
    return request_text(request, name) != NULL;
}

bool request_number(const Request *request, const char *name, Unit unit, double low, double high,
                    double *value, Error *error)
{
    const char *text = request_text(request, name);
    if (!text)
        return true;
    if (!quantity_parse(text, unit, value, error))
        return FAIL_AT(error, "{{option %s}}", name);
    if (*value < low || *value > high)
        return REFUSE(error, "{{option %s}} is %s, but its limits are %g and %g%s%s", name, text, low, high,
                      *unit_symbol(unit) ? " " : "", unit_symbol(unit));
    return true;
}

bool request_integer(const Request *request, const char *name, int low, int high, int *value, Error *error)
{
    double number = *value;
    if (!request_number(request, name, UNIT_NONE, low, high, &number, error))
        return false;
    if (number != round(number))
        return REFUSE(error, "{{option %s}} is %s, but must be a whole number", name,
                      request_text(request, name));
    *value = (int)number;
    return true;
}

bool request_word(const Request *request, const char *name, const char *const *words, int *index,
                  Error *error)
{
    const char *text = request_text(request, name);
    OWNED char *known = NULL;
    for (int i = 0; text && words[i]; i++) {
        string_append(&known, "%s%s", !i ? "" : words[i + 1] ? ", " : " or ", words[i]);
        if (string_same(text, words[i])) {
            *index = i;
            return true;
        }
    }
    return !text || REFUSE(error, "{{option %s}} is %s, but must be %s", name, text, known);
}
