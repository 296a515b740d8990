#include "report/judgement.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

void add_reason(Judgement *judgement, ReasonKind kind, const char *brief, char *sentence)
{
    Verdict *verdict = &judgement->verdict;
    string_list_add(&verdict->reasons, "%s", "");
    size_t at = verdict->reasons.count - 1;
    free(verdict->reasons.items[at]);
    verdict->kinds = memory_resize(verdict->kinds, at + 1, sizeof(ReasonKind));
    for (; at > 0 && verdict->kinds[at - 1] > kind; at--) {
        verdict->kinds[at] = verdict->kinds[at - 1];
        verdict->reasons.items[at] = verdict->reasons.items[at - 1];
    }
    verdict->kinds[at] = kind;
    verdict->reasons.items[at] = sentence;
    if (kind == REASON_FAULT && !judgement->first_fault)
        judgement->first_fault = brief;
    if (kind == REASON_DOUBT && !judgement->first_doubt)
        judgement->first_doubt = brief;
}

const char *plural_s(size_t count)
{
    return count == 1 ? "" : "s";
}

const char *full_stop(const char *text)
{
    return *text && strchr(".?!", text[strlen(text) - 1]) ? "" : ".";
}

Place place_of(Direction direction)
{
    const Direction whole =
        direction_tidy((Direction){round(direction.azimuth_deg), direction.elevation_deg});
    Place place;
    snprintf(place.text, sizeof place.text, "azimuth %ld°, elevation %ld°", lround(whole.azimuth_deg),
             lround(whole.elevation_deg));
    return place;
}
