#include "core/head/mistakes.h"

#include "core/memory.h"
#include "core/number.h"

char *loudspeaker_name(const RigLayout *layout, char *const *names, size_t loudspeaker)
{
    return names ? string_format("loudspeaker '%s'", names[loudspeaker])
                 : string_format("the loudspeaker at elevation %.0f°",
                                 layout->places[loudspeaker].elevation_deg);
}

static void add_exchanges(const Wiring *wiring, const RigLayout *layout, char *const *names,
                          StringList *mistakes)
{
    for (size_t i = 0; i < layout->loudspeaker_count; i++) {
        const size_t place = wiring->place_of[i];
        OWNED char *own = loudspeaker_name(layout, names, i);
        OWNED char *other = loudspeaker_name(layout, names, place);
        if (wiring->place_of[place] != i)
            string_list_add(mistakes, "what is listed as %s came from %s", own, other);
        else if (place > i)
            string_list_add(mistakes, "%s and %s are exchanged", own, other);
    }
}

StringList mistakes_of_direction(const Geometry *geometry, const RigLayout *layout, char *const *names)
{
    StringList mistakes = {0};
    const Seating *seating = &geometry->seating;
    if (geometry->wiring.upside_down)
        string_list_add(&mistakes, "up and down are exchanged, as when elevations count downwards");
    add_exchanges(&geometry->wiring, layout, names, &mistakes);
    if (seating->gearing != 1)
        string_list_add(&mistakes, "the table turned %.0f%% too %s", 100 * fabs(seating->gearing - 1),
                        seating->gearing > 1 ? "far" : "little");
    if (fabs(seating->yaw_deg) > GOOD_YAW_DEG)
        string_list_add(&mistakes, "the head was turned %.0f° to its %s of where the azimuths count from",
                        fabs(seating->yaw_deg), seating->yaw_deg > 0 ? "right" : "left");
    if (seating->roll_deg != 0)
        string_list_add(&mistakes, "the head was tilted %.0f° to its %s", fabs(seating->roll_deg),
                        seating->roll_deg > 0 ? "left" : "right");
    return mistakes;
}

char *mistake_of_balance(const Geometry *geometry)
{
    if (geometry->imbalance_db == 0)
        return NULL;
    return string_format("the %s ear is %.1f dB louder from all round, down to 700 Hz",
                         geometry->imbalance_db > 0 ? "left" : "right", fabs(geometry->imbalance_db));
}

char *mistake_of_lag(const Geometry *geometry)
{
    if (geometry->lag_s == 0)
        return NULL;
    return string_format(
        "the %s ear is %.0f µs late from all round, as when the microphones stood one behind the "
        "other for the reference",
        geometry->lag_s > 0 ? "left" : "right", 1e6 * fabs(geometry->lag_s));
}

static const struct {
    const char *brief, *text;
} faults[] = {
    [GEOMETRY_NO_DELAY] =
        {"the ears have no delay between them",
         "there is no delay between the ears, even for sounds from the side, as when each ear's "
         "response was shifted to its own start"},
    [GEOMETRY_UNRELATED] =
        {"the responses do not fit their directions",
         "the delays between the ears do not follow the directions, as when the responses are "
         "in another order, or a table did not turn"},
    [GEOMETRY_LEFT_FOR_RIGHT] =
        {"left and right are swapped",
         "left and right are swapped: either the ears are, or the azimuths run clockwise"},
    [GEOMETRY_FRONT_FOR_BACK] =
        {"front and back are exchanged",
         "front and back are exchanged: the subject began facing away, and either the "
         "azimuths run clockwise or the ears are swapped"},
    [GEOMETRY_HEAD_IN_REFERENCE] =
        {"the reference has a head in it",
         "the reference was taken with the microphones in the ears, so it has taken "
         "the ears' own sound out of the responses"},
    [GEOMETRY_LOUDSPEAKER] = {"one loudspeaker sounds unlike the others"},
};

const char *geometry_fault_brief(GeometryFault fault)
{
    return faults[fault].brief;
}

char *geometry_fault_text(const Geometry *geometry, const RigLayout *layout, char *const *names)
{
    if (geometry->fault == GEOMETRY_LOUDSPEAKER)
        return mistake_of_loudspeaker(geometry, layout, names);
    return geometry->fault ? string_copy(faults[geometry->fault].text) : NULL;
}

char *mistake_of_loudspeaker(const Geometry *geometry, const RigLayout *layout, char *const *names)
{
    if (!geometry->odd.found)
        return NULL;
    const OddLoudspeaker *odd = &geometry->odd;
    OWNED char *name = loudspeaker_name(layout, names, odd->loudspeaker);
    return string_format("%s is %.0f dB %s than the others %s", name, fabs(odd->over_others_db),
                         odd->over_others_db > 0 ? "louder" : "quieter",
                         odd->in_highs ? "above 4 kHz" : "around 1 kHz");
}
