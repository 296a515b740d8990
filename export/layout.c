#include "export/layout.h"

#include "core/memory.h"
#include "core/sphere/finder.h"
#include "core/strings.h"

#define SURROUND_DEG 110.0 /* of a layout's only pair of surround loudspeakers (ITU-R BS.775) */

/* Within the ranges of ITU-R BS.2051. */
static const struct {
    const char *name;
    Direction direction;
} places[POSITIONS] = {{"FL", {30, 0}},    {"FR", {330, 0}},  {"FC", {0, 0}},     {"LFE", {0, 0}},
                       {"RL", {150, 0}},   {"RR", {210, 0}},  {"FLC", {15, 0}},   {"FRC", {345, 0}},
                       {"RC", {180, 0}},   {"SL", {90, 0}},   {"SR", {270, 0}},   {"TC", {0, 90}},
                       {"TFL", {45, 45}},  {"TFC", {0, 45}},  {"TFR", {315, 45}}, {"TRL", {135, 45}},
                       {"TRC", {180, 45}}, {"TRR", {225, 45}}};

static const struct {
    const char *name;
    unsigned long mask;
} named[] = {{"stereo", 0x3}, {"5.1", 0x60F}, {"7.1", 0x63F}, {"7.1.4", 0x2D63F}};

static bool is_surround(Position position)
{
    return position == POSITION_SL || position == POSITION_SR || position == POSITION_RL ||
           position == POSITION_RR;
}

SpeakerLayout layout_of(const Positions *positions)
{
    SpeakerLayout layout = {.count = positions->count};
    size_t surrounds = 0;
    for (size_t i = 0; i < layout.count; i++)
        surrounds += is_surround(positions->of_channel[i]);
    for (size_t i = 0; i < layout.count; i++) {
        const Position position = positions->of_channel[i];
        Direction direction = places[position].direction;
        if (surrounds == 2 && is_surround(position))
            direction.azimuth_deg = direction.azimuth_deg < 180 ? SURROUND_DEG : 360 - SURROUND_DEG;
        layout.speakers[i] = (Speaker){position, places[position].name, direction};
    }
    return layout;
}

static SpeakerLayout layout_at(size_t index)
{
    const Positions positions = positions_of_mask(named[index].mask);
    SpeakerLayout layout = layout_of(&positions);
    layout.name = named[index].name;
    return layout;
}

bool layout_named(const char *name, SpeakerLayout *layout, Error *error)
{
    for (size_t i = 0; i < COUNT_OF(named); i++)
        if (string_same(name, named[i].name)) {
            *layout = layout_at(i);
            return true;
        }
    return REFUSE(error, "there is no {{option layout}} '%s'; choose stereo, 5.1, 7.1 or 7.1.4", name);
}

SpeakerLayout layout_with_channels(size_t count)
{
    for (size_t i = 0; i < COUNT_OF(named); i++)
        if (layout_at(i).count == count)
            return layout_at(i);
    return (SpeakerLayout){0};
}

Grid layout_grid(const SpeakerLayout *layout)
{
    Grid grid = {0, NEW(Direction, layout->count)};
    for (size_t i = 0; i < layout->count; i++) {
        size_t same = 0;
        while (same < grid.count &&
               direction_angle_deg(grid.directions[same], layout->speakers[i].direction) > SAME_DIRECTION_DEG)
            same++;
        if (same == grid.count)
            grid.directions[grid.count++] = layout->speakers[i].direction;
    }
    return grid;
}

size_t *layout_rows(const SpeakerLayout *layout, const Direction *directions, size_t count)
{
    Direction wanted[POSITIONS] = {0};
    for (size_t i = 0; i < layout->count; i++)
        wanted[i] = layout->speakers[i].direction;
    return nearest_rows(directions, count, wanted, layout->count);
}
