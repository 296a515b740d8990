#include "jobs/publish/anonymous.h"

#include <glib.h>
#include <string.h>

#include "core/attributes.h"
#include "core/memory.h"
#include "core/system.h"
#include "formats/sofa/sofa.h"
#include "formats/text/text.h"

/* The chain words these from numbers, fixed phrases and the loudspeakers' names alone. */
#define PUBLIC_ATTRIBUTES                                                                                    \
    "Origin Simulated Comment History Sweep ClockDrift CommonDelay Takes DirectionError TargetError "        \
    "MinimumSNR Geometry Equalisation MinimumPhaseEqualisation Window WindowRanges LowExtension "            \
    "DistanceCorrection RecordedRate UpsampleMethod UpsampleOrder MeasuredDirections GuessedPercent "        \
    "ContradictedDirections PriorHeads SweepEndHz RightMicrophoneDb"

/* A loudspeaker's name may be a serial number, or say whose it is. */
static char *with_numbered_loudspeakers(const char *text, const Loudspeakers *table)
{
    GString *result = g_string_new(text);
    for (size_t i = 0; i < table->count; i++) {
        OWNED char *named = string_format("loudspeaker '%s'", table->rows[i].name);
        OWNED char *numbered = string_format("loudspeaker %zu", i + 1);
        g_string_replace(result, named, numbered, 0);
    }
    return g_string_free(result, false);
}

/* A database keeps its credit, without an address. The credits of other heads may name their owners. */
static void credit_prior(const char *credits, Attributes *public)
{
    g_auto(GStrv) lines = g_strsplit(credits, "\n", 0);
    g_autoptr(GRegex) contact =
        g_regex_new("; AuthorContact: .*?(?=; License: |; References: |$)", G_REGEX_RAW, 0, NULL);
    for (char **line = lines; *line; line++) {
        OWNED char *credit = g_regex_replace_literal(contact, *line, -1, 0, "", 0, NULL);
        if (g_str_has_prefix(*line, "DatabaseName: "))
            attributes_add_line(public, "PriorCredits", credit);
    }
}

static void keep_if_public(const char *name, const char *value, const Config *config, Attributes *public)
{
    OWNED char *text = with_numbered_loudspeakers(value, &config->table);
    if (text_is_among(name, PUBLIC_ATTRIBUTES))
        attributes_set(public, name, "%s", text);
    else if (!strcmp(name, "Reference"))
        attributes_set(public, name, "%s", strstr(value, "UTC") ? "measured with the head absent" : "none");
    else if (!strcmp(name, "MicrophoneCorrection"))
        attributes_set(public, name, "%s", g_str_has_prefix(value, "left ") ? "by their own curves" : value);
    else if (!strcmp(name, "PriorCredits"))
        credit_prior(value, public);
}

void anonymise(Attributes *attributes, const Database *database, const char *id, const Config *config)
{
    Attributes public = {0};
    for (size_t i = 0; i < attributes->names.count; i++)
        keep_if_public(attributes->names.items[i], attributes->values.items[i], config, &public);
    attributes_set(&public, "ListenerShortName", "%s", id);
    attributes_set(&public, "DatabaseName", "%s", database->name);
    attributes_set(&public, "License", "%s", database->license);
    attributes_set(&public, "Organization", "%s", database->organization);
    attributes_set(&public, "AuthorContact", "%s", database->contact);
    /* The day of a session would name its subject to whoever has the laboratory's calendar. */
    const Timestamp now = timestamp_of(time(NULL));
    attributes_set(&public, "DateCreated", "%.*s", SOFA_DAY_LETTERS, now.text);
    attributes_set(&public, "DateModified", "%.*s", SOFA_DAY_LETTERS, now.text);
    attributes_free(attributes);
    *attributes = public;
}

void anonymise_row(json_t *row, const char *id, const Config *config)
{
    json_t *corrections = json_object_get(row, "corrections");
    json_set_text(row, "name", id);
    for (size_t i = 0; i < json_array_size(corrections); i++) {
        OWNED char *text =
            with_numbered_loudspeakers(json_string_value(json_array_get(corrections, i)), &config->table);
        json_array_set_new(corrections, i, json_from_text(text));
    }
}
