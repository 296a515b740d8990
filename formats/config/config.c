#include "formats/config/config.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/config/sections.h"
#include "formats/file.h"
#include "formats/json.h"
#include "formats/text/ini.h"

static void *fields_of(const Config *config, const Section *section)
{
    return (char *)config + section->offset;
}

static const Section *find_section(const char *name, Error *error)
{
    Suggestion suggestion = {.word = name};
    for (const Section *section = config_sections; section->name; section++) {
        if (!strcmp(section->name, name))
            return section;
        suggestion_offer(&suggestion, section->name);
    }
    if (suggestion.best)
        error_set(error, ERROR_INPUT, "there is no section [%s]; did you mean [%s]?", name, suggestion.best);
    else
        error_set(error, ERROR_INPUT, "there is no section [%s]; {{command help config}} lists them", name);
    return NULL;
}

static bool refuse_key(const Section *section, const char *name, Error *error)
{
    Suggestion suggestion = {.word = name};
    OWNED char *known = NULL;
    for (const Key *key = section->keys; key->name; key++) {
        suggestion_offer(&suggestion, key->name);
        string_append(&known, "%s%s", known ? ", " : "", key->name);
    }
    if (suggestion.best)
        return REFUSE(error, "[%s] has no key '%s'; did you mean '%s'?", section->name, name,
                      suggestion.best);
    for (const Section *other = config_sections; other->name; other++)
        if (keys_find(other->keys, name))
            return REFUSE(error, "[%s] has no key '%s'; did you mean it for [%s]?", section->name, name,
                          other->name);
    return REFUSE(error, "[%s] has no key '%s'; its keys are %s", section->name, name, known);
}

bool config_set(Config *config, const char *section, const char *key, const char *text, const char *folder,
                Error *error)
{
    const Section *found = find_section(section, error);
    if (!found)
        return false;
    const Key *row = keys_find(found->keys, key);
    if (!row)
        return refuse_key(found, key, error);
    /* An empty value leaves the default. */
    return !*text || key_assign(row, fields_of(config, found), text, folder, error) ||
           FAIL_AT(error, "[%s] %s", section, key);
}

Config config_new(const char *path)
{
    Config config = {.path = string_copy(path), .folder = string_copy(".")};
    for (const Section *section = config_sections; section->name; section++)
        keys_set_defaults(section->keys, fields_of(&config, section));
    return config;
}

void config_complete(Config *config)
{
    if (isnan(config->sweep.stop_hz))
        config->sweep.stop_hz = fmin(22000, floor(0.48 * config->audio.rate_hz));
    const int rate_hz = config->output.rate_hz ? config->output.rate_hz : config->audio.rate_hz;
    if (!config->output.taps)
        config->output.taps = 256 * ((rate_hz + 49999) / 50000);
    if (config->turntable.step_deg == 0 && config->turntable.driver &&
        string_same(config->turntable.driver, "et250"))
        config->turntable.step_deg = 0.5; /* its finest move */
    if (!config->calibration.folder)
        config->calibration.folder = path_join(config->folder, "calibration");
}

/* A device's section that has keys but no driver would otherwise be passed over in silence. */
static bool check_driver_named(const Config *config, const IniEntry *entry, Error *error)
{
    const Section *section = find_section(entry->section, error);
    const Key *driver = keys_find(section->keys, "driver");
    if (!entry->key || !*entry->value || !driver)
        return true;
    OWNED char *name = key_text(driver, fields_of(config, section));
    return name || REFUSE(error, "[%s] has no driver; add one, or leave the section out", section->name);
}

static bool apply(const Ini *ini, Config *config, Error *error)
{
    for (size_t i = 0; i < ini->count; i++) {
        const IniEntry *entry = &ini->entries[i];
        if (entry->key ? !config_set(config, entry->section, entry->key, entry->value, config->folder, error)
                       : !find_section(entry->section, error))
            return FAIL_AT(error, "%s, line %zu", config->path, entry->line);
    }
    for (size_t i = 0; i < ini->count; i++)
        if (!check_driver_named(config, &ini->entries[i], error))
            return FAIL_AT(error, "%s, line %zu", config->path, ini->entries[i].line);
    return true;
}

static void warn_of_idle_keys(const Ini *ini, const Config *config)
{
    for (const IniEntry *entry = ini->entries; entry < ini->entries + ini->count; entry++) {
        Error ignored;
        const Section *section = find_section(entry->section, &ignored);
        if (!entry->key || !*entry->value)
            continue;
        OWNED char *reason = key_idle_reason(config, section, keys_find(section->keys, entry->key));
        if (reason)
            WARN("%s, line %zu: [%s] %s has no effect, since %s", config->path, entry->line, section->name,
                 entry->key, reason);
    }
}

bool config_read(const char *path, Config *config, Error *error)
{
    SCOPED(ini_free) Ini ini = {0};
    *config = config_new(path);
    string_replace(&config->folder, path_folder(path));
    if (!ini_read(path, &ini, error) || !apply(&ini, config, error))
        return false;
    config_complete(config);
    if (!config->loudspeakers.table)
        return REFUSE(error, "%s names no loudspeaker table; add `table = FILE.csv` under [loudspeakers]",
                      path);
    if (!loudspeakers_read(config->loudspeakers.table, driver_is_manual(config->relays.driver),
                           &config->table, error))
        return false;
    if (!config_check(config, error))
        return FAIL_AT(error, "%s", path);
    warn_of_idle_keys(&ini, config);
    config->audio_identity = audio_identity(audio_device_name(&config->audio, AUDIO_OUTPUT),
                                            audio_device_name(&config->audio, AUDIO_INPUT));
    return true;
}

json_t *config_to_json(const Config *config)
{
    json_t *json = json_object();
    json_set_text(json, "path", config->path);
    if (config->audio_identity)
        json_set_text(json, "audio_identity", config->audio_identity);
    for (const Section *section = config_sections; section->name; section++) {
        json_t *values = json_add_object(json, section->name);
        for (const Key *key = section->keys; key->name; key++) {
            OWNED char *text = key_text(key, fields_of(config, section));
            if (text)
                json_set_text(values, key->name, text);
        }
    }
    json_t *rows = json_add_array(json, "table");
    for (size_t i = 0; i < config->table.count; i++) {
        const Loudspeaker *loudspeaker = &config->table.rows[i];
        json_t *row = json_from_direction(loudspeaker->direction);
        json_set_text(row, "name", loudspeaker->name);
        json_set_number(row, "distance_m", loudspeaker->distance_m);
        json_set_count(row, "output", (size_t)loudspeaker->output);
        json_set_count(row, "relay", (size_t)loudspeaker->relay);
        json_array_append_new(rows, row);
    }
    return json;
}

static bool table_from_json(const json_t *rows, Loudspeakers *table, Error *error)
{
    const size_t count = json_array_size(rows);
    if (!count || count > LIMIT_LOUDSPEAKERS)
        return REFUSE(error, "its loudspeaker table is unusable");
    *table = (Loudspeakers){count, NEW(Loudspeaker, count)};
    for (size_t i = 0; i < count; i++) {
        const json_t *json = json_array_get(rows, i);
        Loudspeaker *row = &table->rows[i];
        JsonReader reader = {json};
        snprintf(row->name, sizeof row->name, "%s", json_get_text(json, "name"));
        row->direction = json_read_direction(&reader);
        row->distance_m = json_read_number(&reader, "distance_m", 0, 1000);
        row->output = (int)json_read_count(&reader, "output", 1, LIMIT_CHANNELS);
        row->relay = (int)json_read_count(&reader, "relay", 0, LIMIT_RELAYS);
        if (!json_read_ok(&reader, error))
            return false;
    }
    return true;
}

bool config_from_json(const json_t *json, Config *config, Error *error)
{
    *config = config_new(json_get_text(json, "path"));
    for (const Section *section = config_sections; section->name; section++)
        for (const Key *key = section->keys; key->name; key++) {
            const char *text = json_get_text(json_object_get(json, section->name), key->name);
            if (!config_set(config, section->name, key->name, text, ".", error))
                return false;
        }
    config_complete(config);
    const char *identity = json_get_text(json, "audio_identity");
    config->audio_identity = *identity ? string_copy(identity) : NULL;
    return table_from_json(json_object_get(json, "table"), &config->table, error);
}

void config_describe(const Config *config, const char *section, Attributes *description)
{
    Error ignored;
    const Section *found = find_section(section, &ignored);
    for (const Key *key = found->keys; key->name; key++) {
        OWNED char *text = key_text(key, fields_of(config, found));
        OWNED char *label = string_format("[%s] %s", section, key->name);
        const char *symbol = unit_symbol(key->unit);
        if (text)
            attributes_set(description, label, "%s%s%s", key->type == KEY_PATH ? path_name(text) : text,
                           *symbol ? " " : "", symbol);
    }
}

void config_free(Config *config)
{
    for (const Section *section = config_sections; section->name; section++)
        keys_free(section->keys, fields_of(config, section));
    loudspeakers_free(&config->table);
    free(config->audio_identity);
    free(config->path);
    free(config->folder);
    *config = (Config){0};
}

double config_speed_of_sound_m_s(const Config *config)
{
    return 331.3 * sqrt(1 + config->room.temperature_c / 273.15);
}

double loudspeaker_distance_m(const Loudspeaker *loudspeaker)
{
    return loudspeaker->distance_m > 0 ? loudspeaker->distance_m : 1.5;
}

bool config_has_free_head(const Config *config)
{
    return !strncasecmp(config->plan.grid, "free:", 5) || string_same(config->plan.grid, "free");
}

bool config_has_free_chair(const Config *config)
{
    return string_same(config->plan.grid, "turns");
}
