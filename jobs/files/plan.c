#include "process/plan/plan.h"
#include "acquire/plan/route_file.h"
#include "core/limits.h"
#include "core/number.h"
#include "core/sphere/grids/generator.h"
#include "formats/grid_file.h"
#include "formats/sofa/sofa.h"
#include "jobs/chain/setup.h"
#include "jobs/chain/timed_plan.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"
#include "jobs/output_name.h"
#include "rig/rig.h"

#define DEFAULT_TAKE_S 1.2 /* a config's default sweep and tail */

typedef struct {
    Prior prior;
    Setup setup; /* its config's path is NULL unless the directions come from a rig */
    Planner planner;
} Job;

static void job_free(Job *job)
{
    planner_free(&job->planner);
    setup_free(&job->setup);
    prior_free(&job->prior);
}

/* A silent direction is still to be measured. */
static bool read_measured(const Request *request, const char *name, Grid *have, Error *error)
{
    if (!grid_is_sofa(name))
        return request_grid(request, name, have, error);
    SCOPED(hrir_set_free) HrirSet set = {0};
    double distance_m;
    if (!request_distance(request, &distance_m, error) || !sofa_read(name, distance_m, &set, error))
        return false;
    leave_out_silence(&set, name);
    *have = grid_from(set.directions, set.count);
    return true;
}

static bool read_origin(const Request *request, bool has_prior, PriorOrigin *origin, Error *error)
{
    const char *word = request_text(request, "prior-from");
    *origin = PRIOR_ORIGIN_UNSAID;
    if (!word)
        return true;
    if (!string_same(word, "own-rig") && !string_same(word, "other-lab"))
        return REFUSE(error, "{{option prior-from}} is own-rig or other-lab, not '%s'", word);
    if (!has_prior)
        WARN("there is no prior, so {{option prior-from}} has no effect");
    *origin = string_same(word, "own-rig") ? PRIOR_ORIGIN_OWN_RIG : PRIOR_ORIGIN_OTHER_LAB;
    return true;
}

/* Only the calibrations tell how long automatic sweeps and the probes will be. */
static bool read_rig(const Request *request, const char *path, Setup *setup, Error *error)
{
    Config *config = &setup->config;
    setup->simulate = request_has(request, "simulate");
    if (!config_read(path, config, error))
        return false;
    setup->route = route_of_table(config);
    setup->spacing = route_spacing(config, &setup->route);
    if (config->sweep.automatic || request_has(request, "seconds")) {
        if (!setup->simulate)
            rig_identify_audio(config);
        if (!setup_load_calibration(setup, true, error))
            return false;
    }
    setup_fit_sweeps(setup);
    return true;
}

static bool start(const Request *request, Job *job, Error *error)
{
    const char *from = request_has(request, "from") ? request_text(request, "from") : DEFAULT_CANDIDATES;
    const char *measured = request_text(request, "have"), *prior_path = request_text(request, "prior");
    SCOPED(grid_free) Grid candidates = {0};
    SCOPED(grid_free) Grid have = {0};
    warn_of_idle_distance(request, from, measured);
    if (path_is_config(from)) {
        if (!read_rig(request, from, &job->setup, error))
            return false;
        candidates = route_reachable(&job->setup.config);
        prior_path = prior_path ? prior_path : job->setup.config.output.prior;
    } else if (!request_grid(request, from, &candidates, error))
        return false;
    PriorOrigin origin;
    return read_origin(request, prior_path != NULL, &origin, error) &&
           (!measured || read_measured(request, measured, &have, error)) &&
           (!prior_path || prior_read(prior_path, &job->prior, error)) &&
           planner_new_for(&candidates, &have, prior_path ? &job->prior : NULL, origin, &job->planner, error);
}

static Budget budget_of(const Job *job, double seated_s)
{
    return (Budget){&job->setup.config, job->setup.readiness, seated_s};
}

static void add_figures(const Job *job, const Grid *grid, RouteCost cost, json_t *json)
{
    json_set_count(json, "directions", grid->count);
    json_set_number(json, "expected_error_db", planner_error_db(&job->planner, grid));
    json_set_number(json, "duration_s", cost.total_s);
    json_set_number(json, "seated_s", cost.seated_s);
}

static void add_route(const Job *job, const Route *route, json_t *json)
{
    const Budget budget = budget_of(job, NAN);
    SCOPED(grid_free) Grid grid = route_directions(route);
    add_figures(job, &grid, budget_cost(&budget, route), json);
}

static void add_row(const Job *job, const Grid *grid, json_t *json)
{
    const Budget budget = budget_of(job, NAN);
    const double assumed_s = DEFAULT_TAKE_S * (double)grid->count;
    SCOPED(route_free) Route route = budget.config->path ? route_through(budget.config, grid) : (Route){0};
    add_figures(job, grid,
                route.count ? budget_cost(&budget, &route)
                            : (RouteCost){.total_s = assumed_s, .seated_s = assumed_s},
                json);
}

static void add_rival(const Job *job, const GridGenerator *generator, double value, json_t *list)
{
    SCOPED(grid_free) Grid grid = {0};
    Error unavailable;
    if (!grid_generate(generator, value, &grid, &unavailable))
        return;
    SCOPED(grid_free) Grid snapped = planner_snap(&job->planner, &grid);
    OWNED char *name = string_format("%s:%.0f", generator->name, value);
    json_t *json = json_object();
    json_set_text(json, "grid", name);
    add_row(job, &snapped, json);
    json_array_append_new(list, json);
}

static void add_rivals(const Job *job, size_t count, json_t *list)
{
    static const double lebedev_points[] = {6,   14,  26,  38,  50,  74,  86,  110, 146,
                                            170, 194, 230, 266, 302, 350, 434, 590};
    const double size = (double)count;
    size_t nearest = 0;
    for (size_t i = 0; i < COUNT_OF(lebedev_points); i++)
        if (fabs(lebedev_points[i] - size) < fabs(lebedev_points[nearest] - size))
            nearest = i;
    add_rival(job, &generator_gauss, fmax(round(sqrt(size / 2)) - 1, 1), list);
    add_rival(job, &generator_extremal, fmax(round(sqrt(size)) - 1, 1), list);
    if (size < 1.5 * lebedev_points[nearest])
        add_rival(job, &generator_lebedev, lebedev_points[nearest], list);
}

static void add_timed_rival(const Job *job, const Budget *budget, const GridGenerator *generator,
                            json_t *list)
{
    SCOPED(route_free) Route route = {0};
    Error too_slow;
    int order;
    if (!timed_grid(budget, generator, &route, &order, &too_slow))
        return;
    OWNED char *name = string_format("%s:auto", generator->name);
    json_t *json = json_object();
    json_set_text(json, "grid", name);
    json_set_count(json, "order", (size_t)order);
    add_route(job, &route, json);
    json_array_append_new(list, json);
}

static bool plan_for_time(const Job *job, double seated_s, const char *output, json_t *json, Error *error)
{
    const Budget budget = budget_of(job, seated_s);
    SCOPED(route_free) Route route = {0};
    if (!timed_plan(&budget, &job->planner, &route, error) || !route_save(output, &route, error))
        return false;
    add_route(job, &route, json);
    json_t *rivals = json_add_array(json, "grids");
    add_timed_rival(job, &budget, &generator_gauss, rivals);
    add_timed_rival(job, &budget, &generator_extremal, rivals);
    json_set_text(json, "output", output);
    return true;
}

/* For a number of directions, or else for an error. */
static bool plan_directions(const Job *job, size_t count, double target_db, const char *output, json_t *json,
                            Error *error)
{
    SCOPED(grid_free) Grid plan = {0};
    if (!(count ? planner_choose(&job->planner, count, &plan, error)
                : planner_reach(&job->planner, target_db, &plan, error)) ||
        (plan.count && !grid_save(output, &plan, error)))
        return false;
    add_row(job, &plan, json);
    json_t *rivals = json_add_array(json, "grids");
    if (plan.count)
        add_rivals(job, plan.count, rivals);
    json_set_text(json, "output", plan.count ? output : NULL);
    return true;
}

static void add_basis(const Job *job, json_t *json)
{
    const size_t have = job->planner.have.count;
    if (have)
        add_row(job, &(Grid){0}, json_add_object(json, "before"));
    json_set_text(json, "prior_from",
                  !job->prior.head_count ? NULL
                  : job->planner.own_rig ? "own-rig"
                                         : "other-lab");
    json_set_number(json, "assumed_take_s", job->setup.config.path ? NAN : DEFAULT_TAKE_S);
    json_set_count(json, "measured_directions", have);
    json_set_count(json, "prior_heads", job->prior.head_count);
}

bool plan_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *output = request_text(request, "output");
    int count = 0;
    double target_db = NAN, seated_s = NAN;
    if (request_has(request, "count") + request_has(request, "target") + request_has(request, "seconds") != 1)
        return REFUSE(error, "plan needs either {{option count}} N or {{option target}} DB or {{option "
                             "seconds}} S; see {{command plan --help}}");
    SCOPED(job_free) Job job = {0};
    if (!request_check_output(request, ".csv", error) ||
        !request_integer(request, "count", 1, LIMIT_PLAN_DIRECTIONS, &count, error) ||
        !request_number(request, "target", UNIT_DECIBELS, 0.1, 30, &target_db, error) ||
        !request_number(request, "seconds", UNIT_SECONDS, 1, MOST_SEATED_S, &seated_s, error) ||
        !start(request, &job, error))
        return false;
    const bool on_rig = !isnan(seated_s) && job.setup.config.path;
    if (!isnan(seated_s) && !on_rig)
        count = (int)clamp(seated_s / DEFAULT_TAKE_S + 1e-9, 1,
                           (double)min_size(job.planner.candidates.count, LIMIT_PLAN_DIRECTIONS));
    if (!(on_rig ? plan_for_time(&job, seated_s, output, result->json, error)
                 : plan_directions(&job, (size_t)count, target_db, output, result->json, error)))
        return false;
    add_basis(&job, result->json);
    json_set_number(result->json, "target_db", target_db);
    return true;
}
