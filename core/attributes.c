#include "core/attributes.h"

#include <glib.h>
#include <string.h>

#include "core/memory.h"
#include "core/remedy.h"

static char **find(const Attributes *attributes, const char *name)
{
    for (size_t i = 0; i < attributes->names.count; i++)
        if (!strcmp(attributes->names.items[i], name))
            return &attributes->values.items[i];
    return NULL;
}

static void store(Attributes *attributes, const char *name, const char *value)
{
    char **place = find(attributes, name);
    if (place) {
        string_replace(place, string_copy(value));
        return;
    }
    string_list_add(&attributes->names, "%s", name);
    string_list_add(&attributes->values, "%s", value);
}

const char *attributes_get(const Attributes *attributes, const char *name)
{
    char **place = find(attributes, name);
    return place ? *place : NULL;
}

void attributes_set(Attributes *attributes, const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    OWNED char *value = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    store(attributes, name, value);
}

void attributes_add_line(Attributes *attributes, const char *name, const char *line)
{
    char **place = find(attributes, name);
    OWNED char *flat = g_strdelimit(remedies_as_typed(line), "\r\n", ' ');
    if (place && **place)
        string_append(place, "\n%s", flat);
    else
        store(attributes, name, flat);
}

void attributes_merge(Attributes *into, const Attributes *from)
{
    for (size_t i = 0; i < from->names.count; i++)
        store(into, from->names.items[i], from->values.items[i]);
}

void attributes_free(Attributes *attributes)
{
    string_list_free(&attributes->names);
    string_list_free(&attributes->values);
}
