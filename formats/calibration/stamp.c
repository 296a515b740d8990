#include "formats/calibration/stamp.h"

#include <glib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "formats/checksum.h"
#include "formats/file.h"
#include "formats/json.h"

#define DEVICE "the audio device"
#define WIRING "the wiring of loudspeaker %zu"

/* Names and distances stay out, so that mending them in the table costs no calibration. */
static json_t *describe_rig(const Config *config, bool simulated)
{
    json_t *rig = json_object();
    json_set_text(rig, "the rig", simulated ? "simulated" : "real");
    if (config->audio_identity)
        json_set_text(rig, DEVICE, config->audio_identity);
    json_object_set_new(rig, "the sample rate", json_sprintf("%d Hz", config->audio.rate_hz));
    json_object_set_new(rig, "the sweep",
                        json_sprintf("%g to %g Hz", config->sweep.start_hz, config->sweep.stop_hz));
    json_object_set_new(rig, "the wiring of the microphones",
                        json_sprintf("inputs %d and %d", config->audio.left, config->audio.right));
    json_object_set_new(rig, "the number of loudspeakers", json_sprintf("%zu", config->table.count));
    for (size_t i = 0; i < config->table.count; i++) {
        const Loudspeaker *row = &config->table.rows[i];
        const Direction direction = direction_tidy(row->direction);
        OWNED char *key = string_format(WIRING, i + 1);
        json_object_set_new(rig, key,
                            json_sprintf("output %d, relay %d, azimuth %.1f, elevation %.1f", row->output,
                                         row->relay, direction.azimuth_deg, direction.elevation_deg));
    }
    return rig;
}

/* A change of these may mean new wiring or new gains, or nothing at all. */
static json_t *describe_setting(const Config *config)
{
    const bool several_ports = config->relays.port && strchr(config->relays.port, ',');
    const struct {
        const char *section, *key;
        bool counts;
    } keys[] = {
        {"audio", "loopback_output", true},
        {"audio", "loopback_input", true},
        {"switch", "driver", true},
        {"switch", "address", true},
        {"switch", "port", several_ports}, /* their order numbers the relays */
        {"switch", "relays", several_ports || config->relays.address},
        {"microphones", "calibrator", true},
        {"microphones", "sensitivity", true},
        {"microphones", "millivolts_per_pascal", true},
        {"microphones", "full_scale_volts", true},
    };
    SCOPED(json_release) json_t *all = config_to_json(config);
    json_t *facts = json_object();
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        OWNED char *label = string_format("[%s] %s", keys[i].section, keys[i].key);
        const char *value = json_get_text(json_object_get(all, keys[i].section), keys[i].key);
        if (keys[i].counts)
            json_set_text(facts, label, *value ? value : "not given");
    }
    return facts;
}

Stamp stamp_now(const Config *config, bool simulated)
{
    const time_t now = time(NULL);
    return (Stamp){timestamp_of(now), (double)now, describe_rig(config, simulated), describe_setting(config)};
}

void stamp_free(Stamp *stamp)
{
    json_decref(stamp->rig);
    json_decref(stamp->setting);
    *stamp = (Stamp){0};
}

static bool refuse_change(const char *fact, const char *then, const json_t *now, Error *error)
{
    return REFUSE(error, "%s was \"%s\" then, and is \"%s\" now", fact, then, json_string_value(now));
}

bool stamp_fits(const Stamp *stamp, const Config *config, bool simulated, Error *error)
{
    SCOPED(json_release) json_t *rig = describe_rig(config, simulated);
    const char *key;
    json_t *value;
    json_object_foreach(rig, key, value)
    {
        const char *then = json_get_text(stamp->rig, key);
        const bool never_noted = !*then && !strcmp(key, DEVICE);
        if (!never_noted && strcmp(then, json_string_value(value)) != 0)
            return refuse_change(key, then, value, error);
    }
    return true;
}

bool stamp_is_beyond_doubt(const Stamp *stamp, const Config *config, bool ties_level, Error *error)
{
    SCOPED(json_release) json_t *setting = describe_setting(config);
    const char *key;
    json_t *value;
    json_object_foreach(setting, key, value)
    {
        const char *then = json_get_text(stamp->setting, key);
        if (*then && strcmp(then, json_string_value(value)) != 0 &&
            (ties_level || !strstr(key, "[microphones]")))
            return refuse_change(key, then, value, error);
    }
    return *json_get_text(stamp->rig, DEVICE) || strcmp(json_get_text(stamp->rig, "the rig"), "real") != 0 ||
           REFUSE(error, "it does not say which audio device it was made with");
}

static double number_after(const char *text, const char *word)
{
    const char *found = strstr(text, word);
    return found ? strtod(found + strlen(word), NULL) : NAN;
}

double stamp_top_hz(const Stamp *stamp)
{
    return number_after(json_get_text(stamp->rig, "the sweep"), " to ");
}

double stamp_elevation_deg(const Stamp *stamp, size_t loudspeaker)
{
    OWNED char *key = string_format(WIRING, loudspeaker + 1);
    return number_after(json_get_text(stamp->rig, key), "elevation ");
}

double stamp_age_days(const Stamp *stamp)
{
    return ((double)time(NULL) - stamp->unix_time_s) / 86400;
}

unsigned stamp_fingerprint(const Stamp *stamp)
{
    OWNED char *text = json_dumps(stamp->rig, JSON_COMPACT | JSON_SORT_KEYS);
    return text ? checksum_bytes(text, strlen(text)) : 0;
}

json_t *stamp_to_record(const Stamp *stamp, const char *format, size_t version)
{
    json_t *record = json_object();
    json_set_text(record, "format", format);
    json_set_count(record, "version", version);
    json_set_text(record, "date", stamp->date.text);
    json_set_count(record, "unix_time_s", (size_t)stamp->unix_time_s);
    json_object_set_new(record, "fingerprint", json_sprintf("%08x", stamp_fingerprint(stamp)));
    json_object_set(record, "rig", stamp->rig);
    if (stamp->setting)
        json_object_set(record, "setting", stamp->setting);
    return record;
}

bool stamp_from_record(const json_t *record, const char *format, size_t version, Stamp *stamp, Error *error)
{
    if (!json_check_format(record, format, version, error))
        return false;
    JsonReader reader = {record};
    stamp->unix_time_s = json_read_number(&reader, "unix_time_s", 0, 1e11);
    stamp->date = timestamp_of((time_t)stamp->unix_time_s);
    stamp->rig = json_incref(json_object_get(record, "rig"));
    stamp->setting = json_incref(json_object_get(record, "setting"));
    if (!json_is_object(stamp->rig))
        reader.bad_key = "rig";
    return json_read_ok(&reader, error);
}

bool dated_folder_create(const char *parent, const char *kind, char **path, Error *error)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    OWNED char *date = g_date_time_format(now, "%Y%m%d-%H%M%S");
    OWNED char *name = string_format("%s-%s", kind, date);
    OWNED char *first = path_join(parent, name);
    *path = string_copy(first);
    for (int number = 2; path_exists(*path); number++)
        string_replace(path, string_format("%s-%d", first, number));
    return folder_create(*path, error);
}
