/* Plans use the covariances of the method gp in twelve cells, or three without a prior, and search 400
 * evenly spread candidates. Beyond 200 directions a plan is an even spread. */
#include "process/plan/plan.h"

#include "core/memory.h"
#include "core/sphere/finder.h"
#include "core/sphere/grids/generator.h"
#include "process/plan/search.h"

enum {
    POOL = 400, /* candidates that the search considers: about 10 degrees apart */
    PROBES = 220,
    MOST_SEARCHED = 200, /* beyond this, an even spread is about as good */
    MOST_RANKED = 100,   /* likewise */
    FEWEST_PLANNED = 3,
    HASTY_PROBES = 80,
    MOST_SEARCHED_HASTILY = 80,
};

#define MEASURED_DEG 1.0 /* a candidate this near to a measured direction is that direction */
#define OFFERED_DEG 0.2
#define OFFERED_SHARE 0.9

/* The directions measured already, and then these. */
static Grid after_have(const Planner *planner, const Direction *directions, const size_t *rows, size_t count)
{
    const size_t fixed = planner->have.count;
    Grid all = {fixed + count, NEW(Direction, fixed + count)};
    for (size_t i = 0; i < all.count; i++)
        all.directions[i] =
            i < fixed ? planner->have.directions[i] : directions[rows ? rows[i - fixed] : i - fixed];
    return all;
}

static Grid distinct_directions(const Grid *grid, const Grid *apart_from)
{
    SCOPED(finder_free) Finder finder = finder_new(grid->directions, grid->count);
    OWNED Vector *others = direction_vectors(apart_from->directions, apart_from->count);
    Grid distinct = {0, NEW(Direction, grid->count)};
    for (size_t i = 0; i < grid->count; i++) {
        const Vector vector = finder.vectors[i];
        if (finder.first[i] == i &&
            (!apart_from->count || chord(vector, others[vector_nearest(others, apart_from->count, vector)]) >
                                       radians(MEASURED_DEG)))
            distinct.directions[distinct.count++] = grid->directions[i];
    }
    return distinct;
}

static Grid spanned_by(const Grid *grid, size_t probes)
{
    OWNED Vector *vectors = direction_vectors(grid->directions, grid->count);
    const double reach = grid->count < FEWEST_PLANNED ? 2 : 1.1 * stencil_reach(vectors, grid->count);
    SCOPED(grid_free) Grid spiral = grid_spiral(probes);
    size_t kept = 0;
    for (size_t i = 0; i < probes; i++) {
        const Direction direction = {spiral.directions[i].azimuth_deg + 0.5,
                                     spiral.directions[i].elevation_deg};
        const Vector vector = direction_vector(direction);
        if (chord(vector, vectors[vector_nearest(vectors, grid->count, vector)]) <= reach)
            spiral.directions[kept++] = direction;
    }
    return grid_from(kept ? spiral.directions : grid->directions, kept ? kept : 1);
}

Grid spanned_directions(const Grid *grid)
{
    return spanned_by(grid, PROBES);
}

static Places make_probes(const Planner *planner)
{
    SCOPED(grid_free)
    Grid all = after_have(planner, planner->candidates.directions, NULL, planner->candidates.count);
    SCOPED(grid_free) Grid probes = spanned_by(&all, planner->hasty ? HASTY_PROBES : PROBES);
    return places_new(&planner->uncertainty, probes.directions, probes.count);
}

/* A rig can reach the directions that it once measured, and seldom all of another's. */
static bool offers_heads(const Grid *candidates, const Prior *prior)
{
    SCOPED(finder_free) Finder finder = finder_new(candidates->directions, candidates->count);
    double share = 0;
    for (const PriorHead *head = prior->heads; head < prior->heads + prior->head_count; head++)
        for (size_t i = 0; i < head->count; i++) {
            const Vector vector = direction_vector(head->directions[i]);
            if (chord(vector, finder.vectors[finder_nearest(&finder, vector)]) <= radians(OFFERED_DEG))
                share += 1 / (double)(head->count * prior->head_count);
        }
    return share >= OFFERED_SHARE;
}

bool planner_new(const Grid *candidates, const Grid *have, const Prior *prior, Planner *planner, Error *error)
{
    return planner_new_for(candidates, have, prior, PRIOR_ORIGIN_UNSAID, planner, error);
}

bool planner_new_for(const Grid *candidates, const Grid *have, const Prior *prior, PriorOrigin origin,
                     Planner *planner, Error *error)
{
    if (have->count > LIMIT_PLAN_DIRECTIONS)
        return REFUSE(
            error, "%zu measured directions are more than the limit of %d for a plan; more would add little",
            have->count, LIMIT_PLAN_DIRECTIONS);
    if (!candidates->count)
        return REFUSE(error, "there are no directions to choose from");
    const bool own_rig = prior && (origin == PRIOR_ORIGIN_UNSAID ? offers_heads(candidates, prior)
                                                                 : origin == PRIOR_ORIGIN_OWN_RIG);
    *planner = (Planner){own_rig, uncertainty_new(prior, own_rig),
                         have->count ? distinct_directions(have, &(Grid){0}) : (Grid){0},
                         distinct_directions(candidates, have)};
    planner->probes = make_probes(planner);
    return true;
}

Planner planner_hasty(const Planner *planner)
{
    Planner hasty = {false, uncertainty_new(NULL, false),
                     grid_from(planner->have.directions, planner->have.count),
                     grid_from(planner->candidates.directions, planner->candidates.count), .hasty = true};
    hasty.probes = make_probes(&hasty);
    return hasty;
}

void planner_free(Planner *planner)
{
    uncertainty_free(&planner->uncertainty);
    grid_free(&planner->have);
    grid_free(&planner->candidates);
    places_free(&planner->probes);
}

double planner_error_db(const Planner *planner, const Grid *grid)
{
    SCOPED(grid_free) Grid all = after_have(planner, grid->directions, NULL, grid->count);
    SCOPED(places_free) Places measured = places_new(&planner->uncertainty, all.directions, all.count);
    return uncertainty_left_db(&planner->uncertainty, &measured, &planner->probes);
}

/* `count` candidates, evenly spread among the measured directions and one another. */
static Grid spread_plan(const Planner *planner, size_t count)
{
    const size_t fixed = planner->have.count;
    SCOPED(grid_free)
    Grid all = after_have(planner, planner->candidates.directions, NULL, planner->candidates.count);
    OWNED Vector *vectors = direction_vectors(all.directions, all.count);
    OWNED size_t *rows = spread_subset(vectors, all.count, fixed, fixed + count);
    Grid plan = {count, NEW(Direction, count)};
    for (size_t i = 0; i < count; i++)
        plan.directions[i] = all.directions[rows[fixed + i]];
    return plan;
}

static Grid best_plan(const Planner *planner, size_t count)
{
    const size_t fixed = planner->have.count;
    if (!count || fixed + count > (planner->hasty ? MOST_SEARCHED_HASTILY : MOST_SEARCHED) ||
        count == planner->candidates.count)
        return spread_plan(planner, count);
    SCOPED(grid_free) Grid some = spread_plan(planner, min_size(planner->candidates.count, POOL));
    SCOPED(grid_free) Grid all = after_have(planner, some.directions, NULL, some.count);
    SCOPED(places_free) Places pool = places_new(&planner->uncertainty, all.directions, all.count);
    OWNED size_t *chosen = NEW(size_t, count);
    search_directions(&planner->uncertainty, &pool, fixed, &planner->probes, count, !planner->hasty, chosen);
    Grid plan = {count, NEW(Direction, count)};
    for (size_t i = 0; i < count; i++)
        plan.directions[i] = all.directions[chosen[i]];
    return plan;
}

bool planner_choose(const Planner *planner, size_t count, Grid *plan, Error *error)
{
    if (count > planner->candidates.count)
        return REFUSE(
            error,
            "there are only %zu %sdirections to choose %zu from; ask for fewer, or choose from a finer grid",
            planner->candidates.count, planner->have.count ? "unmeasured " : "", count);
    *plan = best_plan(planner, count);
    return true;
}

Grid planner_choose_among(const Planner *planner, const Grid *offered, size_t first, size_t count)
{
    SCOPED(grid_free) Grid have = after_have(planner, offered->directions, &first, 1);
    SCOPED(grid_free) Grid others = distinct_directions(offered, &have);
    Planner among = *planner;
    among.have = have;
    among.candidates = others;
    return best_plan(&among, min_size(count, others.count));
}

/* Moves the best `count` of the first `pooled` rows to the front, in their order of choice. */
static void lead_with_best(const Planner *planner, const Grid *grid, size_t pooled, size_t count,
                           size_t *rows)
{
    OWNED Direction *directions = NEW(Direction, pooled);
    for (size_t i = 0; i < pooled; i++)
        directions[i] = grid->directions[rows[i]];
    SCOPED(places_free) Places pool = places_new(&planner->uncertainty, directions, pooled);
    OWNED size_t *chosen = NEW(size_t, count);
    OWNED size_t *before = memory_copy(rows, pooled, sizeof *rows);
    search_directions(&planner->uncertainty, &pool, 0, &planner->probes, count, false, chosen);
    for (size_t i = 0; i < count; i++) {
        rows[i] = before[chosen[i]];
        before[chosen[i]] = SIZE_MAX;
    }
    for (size_t i = 0; i < pooled; i++)
        if (before[i] != SIZE_MAX)
            rows[count++] = before[i];
}

size_t *planner_rank(const Planner *planner, const Grid *grid)
{
    const size_t count = grid->count, searched = min_size(count, MOST_RANKED);
    OWNED Vector *vectors = direction_vectors(grid->directions, count);
    OWNED size_t *rows = spread_subset(vectors, count, 0, count);
    lead_with_best(planner, grid, min_size(count, POOL), searched, rows);
    for (size_t i = 0; i < count; i++)
        vectors[i] = direction_vector(grid->directions[rows[i]]);
    size_t *order = spread_subset(vectors, count, searched, count);
    for (size_t i = 0; i < count; i++)
        order[i] = rows[order[i]];
    return order;
}

/* The error falls roughly as a power of the number of directions. */
static size_t next_count(const Planner *planner, size_t count, double error_db, double target_db)
{
    const double fixed = (double)planner->have.count;
    return (size_t)clamp(ceil((fixed + (double)count) * pow(error_db / target_db, 4.5) - fixed), 0,
                         LIMIT_PLAN_DIRECTIONS);
}

bool planner_reach(const Planner *planner, double target_db, Grid *plan, Error *error)
{
    size_t enough = min_size(planner->candidates.count, LIMIT_PLAN_DIRECTIONS);
    size_t fewest = min_size(FEWEST_PLANNED - min_size(planner->have.count, FEWEST_PLANNED), enough);
    *plan = best_plan(planner, enough);
    const double least_db = planner_error_db(planner, plan);
    if (least_db > target_db)
        return REFUSE(error, "even %zu %sdirections leave an error of %.2f dB; ask for no less, or use %s",
                      enough, planner->have.count ? "more " : "", least_db + 0.005,
                      planner->uncertainty.population.samples ? "a finer grid" : "a prior or a finer grid");
    for (size_t count = planner->have.count ? fewest : 16; fewest < enough;) {
        count = min_size(max_size(count, fewest), enough - 1);
        SCOPED(grid_free) Grid trial = best_plan(planner, count);
        const double error_db = planner_error_db(planner, &trial);
        if (error_db <= target_db) {
            const Grid longer = *plan;
            *plan = trial;
            trial = longer;
            enough = count;
        } else
            fewest = count + 1;
        const size_t guess = next_count(planner, count, error_db, target_db);
        count = guess + 1 >= fewest && guess <= enough ? guess : (fewest + enough) / 2;
    }
    return true;
}

Grid planner_snap(const Planner *planner, const Grid *grid)
{
    const Grid *candidates = &planner->candidates;
    OWNED size_t *rows =
        nearest_rows(candidates->directions, candidates->count, grid->directions, grid->count);
    SCOPED(grid_free) Grid snapped = {grid->count, NEW(Direction, grid->count)};
    for (size_t i = 0; i < grid->count; i++)
        snapped.directions[i] = candidates->directions[rows[i]];
    return distinct_directions(&snapped, &(Grid){0});
}
