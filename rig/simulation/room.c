#include "rig/simulation/room.h"

#include "core/memory.h"

enum { AXES = 3 };

/* From a wall to the centre of the head, and to that of a loudspeaker. */
#define SEAT_CLEARANCE_M 0.3
#define LOUDSPEAKER_CLEARANCE_M 0.05

static const struct {
    const char *size_key, *seat_key, *low_wall, *high_wall;
} axes[AXES] = {
    {"room_length", "seat_front", "back wall", "front wall"},
    {"room_width", "seat_left", "right wall", "left wall"},
    {"room_height", "seat_height", "floor", "ceiling"},
};

/* `what` names the thing for the message. */
static bool check_inside(const Room *room, const double place_m[AXES], double clearance_m, const char *what,
                         Error *error)
{
    for (size_t axis = 0; axis < AXES; axis++) {
        const double under_m = room->low_m[axis] + clearance_m - place_m[axis];
        const double over_m = place_m[axis] + clearance_m - room->high_m[axis];
        if (fmax(under_m, over_m) > 1e-9)
            return REFUSE(error,
                          "%s lacks %.2g m of room towards the %s; raise [simulation] %s, or change %s", what,
                          fmax(under_m, over_m), over_m > 0 ? axes[axis].high_wall : axes[axis].low_wall,
                          axes[axis].size_key, axes[axis].seat_key);
    }
    return true;
}

static bool check_rig_inside(const Room *room, const Loudspeakers *table, Error *error)
{
    double place_m[AXES] = {0};
    if (!check_inside(room, place_m, SEAT_CLEARANCE_M, "the seat", error))
        return false;
    for (const Loudspeaker *row = table->rows; row < table->rows + table->count; row++) {
        OWNED char *what = string_format("loudspeaker '%s'", row->name);
        room_place(row->direction, loudspeaker_distance_m(row), place_m);
        if (!check_inside(room, place_m, LOUDSPEAKER_CLEARANCE_M, what, error))
            return false;
    }
    return true;
}

bool room_build(const Config *config, Room *room, Error *error)
{
    const SimulationConfig *settings = &config->simulation;
    const double seat_m[AXES] = {settings->seat_front_m, settings->seat_left_m, settings->seat_height_m};
    *room =
        room_of(settings->room_size_m, seat_m, settings->reverberation_s, config_speed_of_sound_m_s(config));
    return check_rig_inside(room, &config->table, error);
}
