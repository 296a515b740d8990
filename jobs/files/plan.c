#include "process/plan/plan.h"
#include "acquire/plan/route.h"
#include "core/limits.h"
#include "core/number.h"
#include "core/sphere/grids/generator.h"
#include "formats/grid_file.h"
#include "formats/sofa/sofa.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"
#include "jobs/output_name.h"

#define DEFAULT_TAKE_S 1.2 /* a config's default sweep and tail */

enum { FIRST_COUNT = 20 }; /* of the search for a duration */

typedef struct {
    Prior prior;
    Config config; /* its path is NULL unless the directions come from a rig */
    Planner planner;
} Job;

static void job_free(Job *job)
{
    planner_free(&job->planner);
    config_free(&job->config);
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

static bool start(const Request *request, Job *job, Error *error)
{
    const char *from = request_has(request, "from") ? request_text(request, "from") : DEFAULT_CANDIDATES;
    const char *measured = request_text(request, "have"), *prior_path = request_text(request, "prior");
    SCOPED(grid_free) Grid candidates = {0};
    SCOPED(grid_free) Grid have = {0};
    warn_of_idle_distance(request, from, measured);
    if (path_is_config(from)) {
        if (!config_read(from, &job->config, error))
            return false;
        candidates = route_reachable(&job->config);
        prior_path = prior_path ? prior_path : job->config.output.prior;
    } else if (!request_grid(request, from, &candidates, error))
        return false;
    PriorOrigin origin;
    return read_origin(request, prior_path != NULL, &origin, error) &&
           (!measured || read_measured(request, measured, &have, error)) &&
           (!prior_path || prior_read(prior_path, &job->prior, error)) &&
           planner_new_for(&candidates, &have, prior_path ? &job->prior : NULL, origin, &job->planner, error);
}

static double duration_of(const Job *job, const Grid *grid)
{
    if (!grid->count)
        return 0;
    return job->config.path ? route_duration_s(&job->config, grid) : DEFAULT_TAKE_S * (double)grid->count;
}

/* The duration grows a little more slowly than the count, so scaling the one by the other closes in on it. */
static bool choose_within(const Job *job, double allowed_s, Grid *plan, Error *error)
{
    size_t fits = 0, too_many = min_size(job->planner.candidates.count, LIMIT_PLAN_DIRECTIONS) + 1;
    for (size_t count = min_size(FIRST_COUNT, too_many - 1); count > fits;) {
        SCOPED(grid_free) Grid tried = {0};
        if (!planner_choose(&job->planner, count, &tried, error))
            return false;
        const double duration_s = duration_of(job, &tried);
        if (duration_s <= allowed_s) {
            grid_free(plan);
            *plan = grid_from(tried.directions, tried.count);
            fits = count;
        } else {
            too_many = count;
        }
        count = min_size((size_t)fmax((double)count * allowed_s / duration_s, 1), too_many - 1);
    }
    return fits || REFUSE(error, "not one direction can be measured in %g s; allow more time", allowed_s);
}

static void add_row(const Job *job, const Grid *grid, json_t *json)
{
    const double error_db = planner_error_db(&job->planner, grid);
    json_set_count(json, "directions", grid->count);
    json_set_number(json, "expected_error_db", error_db);
    json_set_number(json, "duration_s", duration_of(job, grid));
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

static void add_plan(const Job *job, const Grid *plan, json_t *json)
{
    const size_t have = job->planner.have.count;
    if (have)
        add_row(job, &(Grid){0}, json_add_object(json, "before"));
    add_row(job, plan, json);
    json_t *rivals = json_add_array(json, "grids");
    if (plan->count)
        add_rivals(job, plan->count, rivals);
    json_set_text(json, "prior_from",
                  !job->prior.head_count ? NULL
                  : job->planner.own_rig ? "own-rig"
                                         : "other-lab");
    json_set_number(json, "assumed_take_s", job->config.path ? NAN : DEFAULT_TAKE_S);
    json_set_count(json, "measured_directions", have);
    json_set_count(json, "prior_heads", job->prior.head_count);
}

bool plan_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *output = request_text(request, "output");
    int count = 0;
    double target_db = NAN, allowed_s = 0;
    if (request_has(request, "count") + request_has(request, "target") + request_has(request, "duration") !=
        1)
        return REFUSE(error, "plan needs either {{option count}} N or {{option target}} DB or {{option "
                             "duration}} TIME; see {{command plan --help}}");
    SCOPED(job_free) Job job = {0};
    SCOPED(grid_free) Grid plan = {0};
    if (!request_check_output(request, ".csv", error) ||
        !request_integer(request, "count", 1, LIMIT_PLAN_DIRECTIONS, &count, error) ||
        !request_number(request, "target", UNIT_DECIBELS, 0.1, 30, &target_db, error) ||
        !request_number(request, "duration", UNIT_SECONDS, 1, 86400, &allowed_s, error) ||
        !start(request, &job, error))
        return false;
    if (!(count           ? planner_choose(&job.planner, (size_t)count, &plan, error)
          : allowed_s > 0 ? choose_within(&job, allowed_s, &plan, error)
                          : planner_reach(&job.planner, target_db, &plan, error)) ||
        (plan.count && !grid_save(output, &plan, error)))
        return false;
    add_plan(&job, &plan, result->json);
    json_set_number(result->json, "target_db", target_db);
    json_set_text(result->json, "output", plan.count ? output : NULL);
    return true;
}
