/* `help config`, made from the tables that read a config, so that it cannot go out of date. */
#include "cli/output.h"
#include "cli/reference/reference.h"
#include "core/memory.h"
#include "formats/config/sections.h"
#include "formats/json.h"

static char *accepted_values(const Key *key)
{
    const char *unit = unit_symbol(key->unit);
    if (key->type == KEY_NUMBER || key->type == KEY_INTEGER)
        return string_format("%.10g to %.10g%s%s%s", key->low, key->high, *unit ? " " : "", unit,
                             key->auto_offset ? ", or auto" : "");
    if (key->type != KEY_CHOICE)
        return string_copy(key->type == KEY_FLAG ? "yes, no" : key->type == KEY_PATH ? "a path" : "text");
    char *list = NULL;
    for (const char *const *choice = key->choices; *choice; choice++)
        string_append(&list, "%s%s", list ? ", " : "", *choice);
    return list;
}

static void tell_key(const Key *key, json_t *keys)
{
    OWNED char *values = accepted_values(key);
    say("  %-23s%-18s%s\n", key->name, key->fallback ? key->fallback : "-", values);
    json_t *entry = json_add_object(keys, key->name);
    json_set_text(entry, "default", key->fallback);
    json_set_text(entry, "values", values);
}

void reference_tell_config(json_t *json)
{
    json_t *sections = json_add_object(json, "sections");
    say("A config is an INI file that describes a rig; `hrtfrig init` writes a commented\n"
        "one. Only [loudspeakers] table is needed. Paths start from the config's folder,\n"
        "and channels count from 1. A default of - is none, or depends on other keys.\n"
        "config.md and wiring.md in the manual explain each key.\n\n"
        "  %-23s%-18s%s\n",
        "key", "default", "values");
    for (const Section *section = config_sections; section->name; section++) {
        json_t *keys = json_add_object(sections, section->name);
        say("\n[%s]\n", section->name);
        for (const Key *key = section->keys; key->name; key++)
            tell_key(key, keys);
    }
}
