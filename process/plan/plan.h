/* Which directions to measure, and what error they will leave. */
#pragma once

#include "core/limits.h"
#include "core/sphere/grid.h"
#include "process/plan/uncertainty.h"

/* Where the heads of a prior were measured. Another lab's tell much less about the next subject. */
typedef enum { PRIOR_ORIGIN_UNSAID, PRIOR_ORIGIN_OWN_RIG, PRIOR_ORIGIN_OTHER_LAB } PriorOrigin;

typedef struct Planner {
    bool own_rig; /* the prior is taken to come from the rig that will measure */
    Uncertainty uncertainty;
    Grid have;       /* measured already */
    Grid candidates; /* all different, and none near one that is measured */
    Places probes;   /* spread over the part of the sphere that those span */
    bool hasty;
} Planner;

/* `have` may be empty, and `prior` NULL. */
bool planner_new(const Grid *candidates, const Grid *have, const Prior *prior, Planner *planner,
                 Error *error);

/* The same. Where the origin is unsaid, as above, a prior is the rig's own if the rig offers the directions
 * at which its heads were measured. */
bool planner_new_for(const Grid *candidates, const Grid *have, const Prior *prior, PriorOrigin origin,
                     Planner *planner, Error *error);
void planner_free(Planner *planner);

/* The log-spectral distance to expect at unmeasured directions of a usual head, from these directions and
 * those measured already. */
double planner_error_db(const Planner *planner, const Grid *grid);

/* The best `count` directions to add. */
bool planner_choose(const Planner *planner, size_t count, Grid *plan, Error *error);

/* The best `count` directions of `offered` to add to its row `first`, or all that it has. */
Grid planner_choose_among(const Planner *planner, const Grid *offered, size_t first, size_t count);

/* A planner for the same directions that is several times as quick, to compare many plans with. It knows no
 * prior. */
Planner planner_hasty(const Planner *planner);

/* The fewest directions to add that reach an error: none, if those measured already do. */
bool planner_reach(const Planner *planner, double target_db, Grid *plan, Error *error);

/* The rows of `grid`, in an order of which any beginning is a good plan. The caller frees them. */
size_t *planner_rank(const Planner *planner, const Grid *grid);

/* Directions spread evenly over the part of the sphere that a grid spans. */
Grid spanned_directions(const Grid *grid);

/* The nearest candidate to each direction of a grid, none twice. */
Grid planner_snap(const Planner *planner, const Grid *grid);
