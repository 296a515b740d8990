#include "core/limits.h"
#include "core/number.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/result_json.h"
#include "process/analysis/horizon.h"
#include "process/analysis/sparsity.h"
#include "process/coverage.h"
#include "process/harmonic/head_fit.h"

#define BEYOND_DEG 15.0

static const char *const alignment_keys[ALIGNMENTS] = {"plain", "ear_aligned", "time_aligned"};

static json_t *append_object(json_t *list)
{
    json_t *object = json_object();
    json_array_append_new(list, object);
    return object;
}

static void add_orders(const Orders *orders, json_t *json)
{
    json_set_count(json, "order", (size_t)orders->order);
    json_set_flag(json, "regularised", orders->regularised);
    json_t *list = json_add_array(json, orders->on_ring ? "angular_spectrum" : "spectrum");
    for (size_t k = 0; k < orders->frequency_count; k++) {
        json_t *row = append_object(list);
        json_set_number(row, "frequency_hz", orders->frequencies_hz[k]);
        for (Alignment alignment = 0; alignment < ALIGNMENTS; alignment++) {
            OWNED double *shares = orders_shares(orders, alignment, k);
            json_t *entry = json_add_object(row, alignment_keys[alignment]);
            json_set_count(entry, "order_90", (size_t)orders_holding(orders, alignment, k, 0.9));
            json_set_count(entry, "order_99", (size_t)orders_holding(orders, alignment, k, 0.99));
            json_object_set_new(entry, "shares", json_from_numbers(shares, (size_t)orders->order + 1));
        }
    }
}

static void add_ears(const HrirSet *set, Head head, json_t *json)
{
    Error error;
    if (!head_fit(set, &head, &error)) {
        WARN("%s", error.message);
        json_object_set_new(json, "head", json_null());
        return;
    }
    const HeadPose pose = head_pose(&head);
    json_t *fitted = result_add_head(json, &head);
    json_set_number(fitted, "yaw_deg", pose.yaw_deg);
    json_set_number(fitted, "roll_deg", pose.roll_deg);
}

static void add_horizon(const HrirSet *set, const Head *head, json_t *json)
{
    SCOPED(horizon_free) Horizon horizon = horizon_of(set, head);
    json_set_flag(json, "horizon_is_interpolated", horizon.interpolated);
    json_t *list = json_add_array(json, "horizon");
    double lowest_db = INFINITY, highest_db = -INFINITY;
    for (size_t i = 0; i < horizon.count; i++) {
        const HorizonPoint *point = &horizon.points[i];
        const Loudness *loudness = &point->loudness;
        json_t *entry = json_from_direction(point->direction);
        json_set_number(entry, "itd_us", 1e6 * point->itd_s);
        json_set_number(entry, "ild_db", point->ild_db);
        json_set_number(entry, "loudness_db", loudness->both_db);
        json_set_number(entry, "left_loudness_db", loudness->ear_db[EAR_LEFT]);
        json_set_number(entry, "right_loudness_db", loudness->ear_db[EAR_RIGHT]);
        json_array_append_new(list, entry);
        lowest_db = fmin(lowest_db, loudness->both_db);
        highest_db = fmax(highest_db, loudness->both_db);
    }
    json_set_number(json, "loudness_range_db", highest_db - lowest_db);
}

static void add_change(LoudnessChange change, json_t *json)
{
    json_set_number(json, "loudness_change_db", change.mean_db);
    json_set_number(json, "loudness_swing_db", change.swing_db);
    json_set_number(json, "left_swing_db", change.left_swing_db);
}

static void add_sparsity(const Orders *orders, const Grid *grid, const Sparsity *sparsity, json_t *json)
{
    json_set_count(json, "directions", grid->count);
    json_set_count(json, "order", (size_t)sparsity->order);
    json_set_flag(json, "regularised", sparsity->regularised);
    json_t *list = json_add_array(json, "errors");
    for (size_t k = 0; k < orders->frequency_count; k++) {
        json_t *row = append_object(list);
        json_set_number(row, "frequency_hz", orders->frequencies_hz[k]);
        for (Alignment alignment = 0; alignment < ALIGNMENTS; alignment++) {
            const SparsityError *cost = &sparsity->errors[alignment][k];
            json_t *entry = json_add_object(row, alignment_keys[alignment]);
            json_set_number(entry, "aliasing_db", power_to_db(cost->aliasing));
            json_set_number(entry, "truncation_db", power_to_db(cost->truncation));
            json_set_number(entry, "total_db", power_to_db(cost->total));
        }
    }
    json_t *loudness = json_add_object(json, "loudness");
    add_change(sparsity->truncated, json_add_object(loudness, "truncated"));
    add_change(sparsity->sparse, json_add_object(loudness, "plain"));
    add_change(sparsity->sparse_aligned, json_add_object(loudness, "ear_aligned"));
}

bool analyze_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *grid_name = request_text(request, "grid");
    int order = -1;
    Head head = NOMINAL_HEAD;
    SCOPED(hrir_set_free) HrirSet set = {0};
    SCOPED(grid_free) Grid grid = {0};
    if (!request_integer(request, "order", 0, LIMIT_ORDER, &order, error) ||
        !request_head(request, &head, error) ||
        !request_screened_hrtf(request, request->operands.items[0], &set, error) ||
        (grid_name && !request_grid(request, grid_name, &grid, error)))
        return false;
    SCOPED(orders_free) Orders orders = orders_of(&set, &head, grid_name ? -1 : order);
    if (orders.on_ring && order >= 0)
        WARN("the spacing of a ring fixes its order, so {{option order}} has no effect");
    Sparsity sparsity;
    if (grid_name && !sparsity_of(&set, &head, &orders, &grid, order, &sparsity, error))
        return false;
    json_set_count(result->json, "directions", set.count);
    json_set_count(result->json, "taps", set.taps);
    json_set_number(result->json, "rate_hz", set.rate_hz);
    add_ears(&set, head, result->json);
    add_orders(&orders, result->json);
    add_horizon(&set, &head, result->json);
    if (!grid_name)
        return true;
    const double furthest_deg = furthest_from_deg(set.directions, set.count, grid.directions, grid.count);
    if (furthest_deg > BEYOND_DEG)
        WARN("a point of the grid lies %.0f degrees from the measured directions, where the head is a guess",
             furthest_deg);
    add_sparsity(&orders, &grid, &sparsity, json_add_object(result->json, "grid"));
    return true;
}
