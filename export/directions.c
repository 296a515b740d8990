#include "export/directions.h"

#include "core/memory.h"
#include "core/sphere/grids/generator.h"
#include "export/rings.h"
#include "formats/mhr.h"
#include "process/coverage.h"

enum { PROBES = 2000 }; /* every direction is within 4 degrees of one */

#define OPEN_SIDE_DEG 85.0
#define FILL_STEP_DEG 15.0
#define PRESENT_DEG 0.01

bool directions_enclose_head(const Direction *directions, size_t count)
{
    SCOPED(grid_free) Grid probes = grid_spiral(PROBES);
    return furthest_from_deg(directions, count, probes.directions, probes.count) < OPEN_SIDE_DEG;
}

bool directions_check(const Renderer *renderer, const Grid *asked, Error *error)
{
    const char *why = NULL;
    if (renderer->product == PRODUCT_HESUVI)
        return REFUSE(error, "%s has its seven fixed directions; leave out {{option grid}}", renderer->name);
    if (renderer->product == PRODUCT_PAIRS)
        return REFUSE(error, "%s has the directions of its {{option layout}}; leave out {{option grid}}",
                      renderer->name);
    if (renderer->rings && !rings_usable(asked->directions, asked->count, &why))
        return REFUSE(error, "%s cannot use that grid: %s; try sphere:%g", renderer->name, why,
                      RINGS_STEP_DEG);
    return renderer->product != PRODUCT_MHR || mhr_check_directions(asked->directions, asked->count, error);
}

/* Adds those of `more` that have none of the grid's within that angle, and returns how many. */
static size_t add_missing(Grid *grid, const Grid *more, double within_deg)
{
    const size_t before = grid->count;
    OWNED double *apart_deg = distances_deg(grid->directions, before, more->directions, more->count);
    grid->directions = memory_resize(grid->directions, before + more->count, sizeof(Direction));
    for (size_t i = 0; i < more->count; i++)
        if (apart_deg[i] > within_deg)
            grid->directions[grid->count++] = more->directions[i];
    return grid->count - before;
}

static bool complete(const Renderer *renderer, const SpeakerLayout *layout, Grid *grid, StringList *changes,
                     Error *error)
{
    if (layout->count) { /* between directions, libmysofa adds unaligned neighbours into a comb */
        SCOPED(grid_free) Grid speakers = layout_grid(layout);
        const size_t added = add_missing(grid, &speakers, PRESENT_DEG);
        if (added)
            string_list_add(changes, "added %zu of the loudspeakers' directions", added);
    }
    if (renderer->enclosure && !directions_enclose_head(grid->directions, grid->count)) {
        SCOPED(grid_free) Grid sphere = {0};
        if (!grid_generate(&generator_sphere, FILL_STEP_DEG, &sphere, error))
            return false;
        string_list_add(changes, "added %zu directions, since %s needs them on every side of the head",
                        add_missing(grid, &sphere, FILL_STEP_DEG - 1), renderer->name);
    }
    return true;
}

static bool lacks_rings(const Renderer *renderer, const HrirSet *set)
{
    const char *why = NULL;
    Error ignored;
    if (renderer->product == PRODUCT_MHR)
        return !mhr_check_directions(set->directions, set->count, &ignored);
    return renderer->rings && rings_usable(set->directions, set->count, &why) < set->count;
}

bool directions_choose(const Renderer *renderer, const HrirSet *set, const Grid *asked,
                       const SpeakerLayout *layout, Grid *grid, StringList *changes, Error *error)
{
    if (!asked && lacks_rings(renderer, set))
        return grid_generate(&generator_sphere, RINGS_STEP_DEG, grid, error);
    *grid = asked ? grid_from(asked->directions, asked->count) : grid_from(set->directions, set->count);
    if (!complete(renderer, layout, grid, changes, error))
        return false;
    if (!asked && grid->count == set->count)
        grid_free(grid);
    return true;
}
