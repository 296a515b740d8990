#include <string.h>

#include "cli/command.h"
#include "cli/fields.h"
#include "cli/shared_options.h"
#include "core/number.h"

enum { SHOWN_BYTES = 200 };

/* Of a long text, the first line or part of it; --verbose and --json have it all. */
static void say_attribute(const char *label, const char *text)
{
    if (!*text)
        return;
    if (output_mode().verbose) {
        for (const char *end; (end = strchr(text, '\n')); text = end + 1, label = "")
            say("  %-13s %.*s\n", label, (int)(end - text), text);
        say("  %-13s %s\n", label, text);
        return;
    }
    size_t shown = min_size(strcspn(text, "\n"), SHOWN_BYTES);
    while (shown && (text[shown] & 0xC0) == 0x80)
        shown--;
    say("  %-13s %.*s%s\n", label, (int)shown, text, text[shown] ? " ..." : "");
}

static void say_attributes(json_t *attributes)
{
    static const struct {
        const char *label, *name;
    } shown[] = {{"convention", "SOFAConventions"}, {"title", "Title"},
                 {"subject", "ListenerShortName"},  {"database", "DatabaseName"},
                 {"made by", "Organization"},       {"licence", "License"},
                 {"simulated", "Simulated"},        {"method", "UpsampleMethod"}};
    for (void *at = json_object_iter(attributes); at && output_mode().verbose;
         at = json_object_iter_next(attributes, at))
        say_attribute(json_object_iter_key(at), json_string_value(json_object_iter_value(at)));
    for (size_t i = 0; i < COUNT_OF(shown) && !output_mode().verbose; i++)
        say_attribute(shown[i].label, json_get_text(attributes, shown[i].name));
}

static void say_directions(const json_t *set)
{
    const double repeats = json_get_number(set, "directions") - json_get_number(set, "distinct_directions");
    say_fields(set, "  directions    {directions}, at elevations from {lowest_elevation_deg:.4g} to "
                    "{highest_elevation_deg:.4g} degrees");
    if (repeats > 0)
        say("; %.0f of them repeat another", repeats);
    say("\n");
}

static void say_storage(const json_t *result)
{
    say_fields(result,
               "  responses     {taps} taps at {rate_hz} Hz ({duration_s*1000:.1f} ms), with their delays ");
    say("%s\n  distance      %s%s\n", has_field(result, "delays_apart") ? "in Data.Delay" : "inside",
        json_get_text(result, "distances"),
        item_of(result, "distances_m", 1) ? "; choose one with --distance" : "");
    say_directions(has_field(result, "all_distances") ? json_object_get(result, "all_distances") : result);
}

static void say_renderers(json_t *renderers)
{
    say("Renderers that take it as it is:\n");
    for (void *at = json_object_iter(renderers); at; at = json_object_iter_next(renderers, at)) {
        const json_t *entry = json_object_iter_value(at);
        const bool takes = has_field(entry, "takes");
        OWNED char *line = string_format("  %-13s %s", json_object_iter_key(at), takes ? "yes" : "no");
        for (size_t i = 0; item_of(entry, "reasons", i); i++)
            string_append(&line, "%s %s",
                          i       ? ";"
                          : takes ? ", but"
                                  : ":",
                          json_string_value(item_of(entry, "reasons", i)));
        say_in_tone(!takes ? TONE_BAD : has_field(entry, "reasons") ? TONE_CAUTION : TONE_GOOD, line);
    }
}

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    say_fields(result, "{input}\n");
    say_attributes(json_object_get(result, "attributes"));
    if (has_field(result, "seatings"))
        say_fields(
            result,
            "  headphones    {seatings} seatings of {taps} taps at {rate_hz} Hz, within {deviation_db:.1f} "
            "dB of their median\n  balance       {imbalance_db:.1f} dB, the left side over the right\n");
    else if (has_field(result, "taps"))
        say_storage(result);
    if (!has_field(result, "seatings"))
        say_renderers(json_object_get(result, "renderers"));
    say_if(result, "next_step", "{next_step}\n");
    say_if(result, "all_distances", "At {distance_m} m:\n");
    if (has_field(result, "all_distances"))
        say_directions(result);
}

static const Option options[] = {OPTIONS_READING, {0}};

const Command command_info = {
    .name = "info",
    .operands = "IN",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "describe a SOFA file, and say which renderers take it",
    .details = "It judges the file as it is stored: libmysofa is run on it, and each renderer's own rules "
               "are applied. A renderer that would load the file but play it wrongly counts as a no. With "
               "--verbose it prints every attribute in full.",
    .options = options,
    .examples = "hrtfrig info kemar.sofa",
    .run = info_run,
    .say = say_result,
};
