/* Keys that the rest of the config leaves without effect. */
#include <math.h>
#include <string.h>

#include "core/memory.h"
#include "formats/config/sections.h"
#include "formats/text/text.h"

static bool can_overlap(const Config *config)
{
    size_t direct = 0;
    for (size_t i = 0; i < config->table.count; i++)
        direct += !config->table.rows[i].relay;
    return direct > 1 && !config_has_free_head(config) && !config_has_free_chair(config) &&
           !driver_is_manual(config->relays.driver);
}

static const char *reason_in_other_keys(const Config *config, const char *section, const char *key)
{
    const ProcessingConfig *processing = &config->processing;
    const bool undivided = processing->equalisation == EQUALISE_NONE;
    const bool in_room = !isnan(config->simulation.reverberation_s);
    const struct {
        const char *section, *keys;
        bool idle;
        const char *reason;
    } rules[] = {
        {"audio", "device", config->audio.output_device && config->audio.input_device,
         "`output_device` and `input_device` take its place"},
        {"simulation", "mains", isnan(config->simulation.hum_dbfs), "there is no `hum`"},
        {"simulation", "room_length room_width room_height seat_front seat_left seat_height", !in_room,
         "there is no room without `reverberation`"},
        {"simulation", "reflection reflection_level", in_room, "the room of `reverberation` takes its place"},
        {"switch", "query is_on is_off", !config->relays.read_back, "`read_back` is off"},
        {"sweep", "overlap", config->sweep.overlap == OVERLAP_AUTO && !can_overlap(config),
         "no two loudspeakers can play at once"},
        {"room", "decay", config->sweep.overlap == OVERLAP_OFF || !can_overlap(config),
         "it spaces overlapping sweeps, and none overlap"},
        {"headphones", "name level seatings",
         !config->headphones.outputs[0] && !config->headphones.outputs[1],
         "`left` and `right` give the headphones no outputs"},
        {"plan", "tolerance", string_same(config->plan.grid, "all"),
         "`grid = all` measures where the loudspeakers are"},
        {"plan", "tolerance", string_same(config->plan.grid, "auto"),
         "`grid = auto` chooses among the directions that the rig reaches"},
        {"plan", "seconds", !config_plans_for_time(config), "the `grid` is not automatic"},
        {"sweep", "tail", config->sweep.automatic, "`duration = auto` chooses it"},
        {"plan", "tolerance", config_has_free_head(config), "a free head has no planned directions"},
        {"plan", "tolerance", config_has_free_chair(config), "turns have no planned directions"},
        {"processing", "low_frequency", !processing->low_extension, "`low_extension` is off"},
        {"processing", "minimum_phase", processing->minimum_phase && undivided,
         "`equalisation = none` divides by no reference"},
        {"simulation",
         "head_radius left_ear_azimuth left_ear_elevation right_ear_azimuth right_ear_elevation",
         !string_same(config->simulation.subject, "sphere"), "the `subject` is no sphere"},
        {"simulation", "reversed_loudspeaker",
         (size_t)config->simulation.reversed_loudspeaker > config->table.count,
         "the loudspeaker table has no such row"},
    };
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (rules[i].idle && !strcmp(rules[i].section, section) && text_is_among(key, rules[i].keys))
            return rules[i].reason;
    return NULL;
}

char *key_idle_reason(const Config *config, const Section *section, const Key *key)
{
    if (key->driver) {
        OWNED char *driver =
            key_text(keys_find(section->keys, "driver"), (const char *)config + section->offset);
        const bool excepted = key->driver[0] == '-';
        if (text_is_among(driver, key->driver + excepted) == excepted)
            return string_format("the driver `%s` does not read it", driver);
    }
    const char *reason = reason_in_other_keys(config, section->name, key->name);
    return reason ? string_copy(reason) : NULL;
}
