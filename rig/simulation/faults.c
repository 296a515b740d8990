#include "rig/simulation/faults.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/strings.h"

static const char *const names[MISHAP_KINDS] = {
    "dropout",
    "slip",
    "clipping",
    "quiet",
    "noise",
    "burst",
    "silent-loudspeaker",
    "silent-microphone",
    "silent-loopback",
    "late",
    "wrong-relay",
    "stuck-relay",
    "swapped-ears",
    "reversed-turntable",
    "stuck-turntable",
    "head-moved",
    "head-turned",
    "headphones-left-on",
    "loudspeakers-left-in",
    "loose-headphones",
    "weak-headphone",
    "slipped-microphone",
    "drifted-head",
    "short-turntable",
    "seated-reference",
    "xyzw-tracker",
    "fast-turn",
    "rushed-turn",
};

static bool parse_one(char *word, Mishap *mishap, Error *error)
{
    char *at = strchr(word, '@');
    *mishap = (Mishap){.lasting = !at};
    if (at) {
        char *end;
        mishap->number = strtoul(at + 1, &end, 10);
        mishap->lasting = *end == '+';
        if (!mishap->number || end[mishap->lasting])
            return REFUSE(error, "'%s' has no direction's number after its @; write such as burst@3", word);
        *at = '\0';
    }
    OWNED char *known = NULL;
    for (mishap->kind = 0; mishap->kind < MISHAP_KINDS; mishap->kind++) {
        if (string_same(word, names[mishap->kind]))
            return true;
        string_append(&known, "%s%s", known ? ", " : "", names[mishap->kind]);
    }
    return REFUSE(error, "there is no fault '%s'; the faults are %s", word, known);
}

bool mishaps_parse(const char *text, Mishaps *mishaps, Error *error)
{
    OWNED char *words = string_copy(text ? text : "");
    char *rest = NULL;
    for (char *word = strtok_r(words, ", ", &rest); word; word = strtok_r(NULL, ", ", &rest)) {
        if (mishaps->count == COUNT_OF(mishaps->items))
            return REFUSE(error, "give at most %zu faults", COUNT_OF(mishaps->items));
        if (!parse_one(word, &mishaps->items[mishaps->count++], error))
            return false;
    }
    return true;
}

bool mishap_strikes_channel(const Mishaps *mishaps, MishapKind kind, const Scene *scene, size_t channel)
{
    if (scene->kind == SCENE_EMPTY)
        return false;
    for (const Mishap *mishap = mishaps->items; mishap < mishaps->items + mishaps->count; mishap++) {
        const bool here =
            !mishap->number || (channel < scene->count && scene->numbers[channel] == mishap->number);
        if (mishap->kind == kind && here && (mishap->lasting || !scene->attempt))
            return true;
    }
    return false;
}

bool mishap_is_listed(const Mishaps *mishaps, MishapKind kind)
{
    for (size_t i = 0; i < mishaps->count; i++)
        if (mishaps->items[i].kind == kind)
            return true;
    return false;
}

bool mishap_strikes(const Mishaps *mishaps, MishapKind kind, const Scene *scene)
{
    for (size_t channel = 0; channel < max_size(scene->count, 1); channel++)
        if (mishap_strikes_channel(mishaps, kind, scene, channel))
            return true;
    return false;
}
