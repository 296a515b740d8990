#include "jobs/check/check.h"

#include <math.h>

#include "acquire/plan/spacing.h"
#include "calibration/measure/exposure.h"
#include "jobs/chain/setup.h"
#include "jobs/chain/target.h"
#include "jobs/drift.h"
#include "jobs/hosted_rig.h"
#include "jobs/jobs.h"

static void add_directions(const Setup *setup, json_t *json)
{

    const Route *route = &setup->route;

    json_t *rows = json_add_array(json, "plan");
    for (size_t i = 0; i < route->count; i++) {
        const Target *target = &route->targets[i];
        const Loudspeaker *loudspeaker = &setup->config.table.rows[target->loudspeaker];
        json_t *row = json_from_direction(target->direction);
        json_set_count(row, "direction", i + 1);
        json_set_number(row, "turntable_deg", target->turntable_deg);
        if (target->round)
            json_set_count(row, "round", target->round);
        json_set_text(row, "loudspeaker", loudspeaker->name);
        json_set_number(row, "distance_m", loudspeaker->distance_m > 0 ? loudspeaker->distance_m : NAN);
        json_set_count(row, "output_channel", (size_t)loudspeaker->output);
        json_set_count(row, "relay", (size_t)loudspeaker->relay);
        json_array_append_new(rows, row);
    }
}

static void add_plan(const Setup *setup, const RouteCost *cost, json_t *json)
{
    const Config *config = &setup->config;
    const double sweep_s = sweep_duration_s(config_band(config), setup->spacing.growth_s);
    json_set_text(json, "input", config->path);
    json_set_flag(json, "simulated", setup->simulate);
    json_set_text(json, "subject", config->subject.name);
    json_set_number(json, "rate_hz", config->audio.rate_hz);
    json_set_number(json, "level_dbfs", config->sweep.level_dbfs);
    json_set_number(json, "sweep_s", sweep_s);
    json_set_number(json, "low_hz", config->sweep.start_hz);
    json_set_number(json, "high_hz", config->sweep.stop_hz);
    json_set_count(json, "planned_directions",
                   config_has_free_chair(config) ? cost->takes : setup->route.count);
    json_set_count(json, "takes", cost->takes);
    json_set_flag(json, "overlap", setup->spacing.step_frames > 0);
    json_set_number(json, "overlap_step_s", (double)setup->spacing.step_frames / config->audio.rate_hz);
    json_set_number(json, "audio_s", cost->audio_s);
    json_set_number(json, "travel_deg", cost->travel_deg);
    json_set_number(json, "duration_s", cost->total_s);
    json_set_number(json, "seated_s", cost->seated_s);
    json_set_flag(json, "sweep_awaits_reference", config->sweep.automatic && !setup->readiness.has_reference);
    json_set_number(json, "sounding_s", cost->sounding_s);
    json_set_number(json, "stepping_s", cost->stepping_s);
    json_set_number(json, "turning_s", cost->turning_s > 0 ? cost->turning_s : NAN);
    json_set_number(json, "speed_deg_s", cost->turning_s > 0 ? cost->speed_deg_s : NAN);
    json_set_flag(json, "free_head", config_has_free_head(config));
    if (config->turntable.driver)
        json_set_count(json, "turns", cost->stops);
    if (config_has_free_chair(config))
        json_set_count(json, "chair_turns", cost->stops);
    else if (!config_has_free_head(config))
        add_directions(setup, json);
}

static void put_stop(json_t *json, const char *key, TargetStop stop)
{
    if (!stop.directions) {
        json_object_set_new(json, key, json_null());
        return;
    }
    json_t *object = json_add_object(json, key);
    json_set_count(object, "directions", stop.directions);
    json_set_number(object, "duration_s", stop.duration_s);
}

static bool add_forecast(const Setup *setup, json_t *json, Error *error)
{
    const double target_db = setup->config.plan.target_db;
    TargetForecast forecast;
    if (isnan(target_db))
        return true;
    if (!target_forecast(&setup->config, &setup->route, &setup->spacing, setup->readiness, &forecast, error))
        return false;
    json_t *target = json_add_object(json, "target");
    json_set_number(target, "target_db", target_db);
    put_stop(target, "usual", forecast.usual);
    put_stop(target, "hard", forecast.hard);
    if (!forecast.usual.directions)
        WARN("[plan] target is likely out of reach: the whole plan brings a usual head to %.1f dB; raise it, "
             "or "
             "use %s",
             forecast.whole_db, setup->config.output.prior ? "a finer grid" : "a prior or a finer grid");
    return true;
}

static void add_calibration(const Setup *setup, const RouteCost *cost, json_t *json)
{
    const Reference *reference = calibration_reference(&setup->calibration);
    const LevelCalibration *level = &setup->calibration.level;
    const Exposure exposure = level->known
                                  ? exposure_of(level, setup->config.sweep.level_dbfs, cost->sounding_s)
                                  : (Exposure){NAN, NAN, NAN};
    json_set_text(json, "reference_date", reference ? reference->stamp.date.text : NULL);
    drift_add(&setup->config, setup->simulate, reference, NULL, json);
    json_set_number(json, "centre_dba", exposure.centre_dba);
    json_set_number(json, "ear_dba", exposure.ear_dba);
    json_set_number(json, "dose_percent", exposure.dose_percent);
}

bool check_describe(const Setup *setup, json_t *json, Error *error)
{
    const RouteCost cost = session_cost(&setup->config, &setup->route, &setup->spacing, setup->readiness);
    add_plan(setup, &cost, json);
    add_calibration(setup, &cost, json);
    return add_forecast(setup, json, error);
}

static void add_devices(const Rig *rig, json_t *json)
{
    json_t *devices = json_add_object(json, "devices");
    json_set_text(devices, "audio", rig->audio->name);
    json_set_text(devices, "switch", rig->relays ? rig->relays->description : NULL);
    json_set_text(devices, "turntable", rig->turntable ? rig->turntable->description : NULL);
    json_set_text(devices, "tracker", rig->tracker ? rig->tracker->description : NULL);
    json_set_flag(json, "switch_unconfirmed", rig->relays && rig->relays->unheard);
    json_set_flag(json, "turntable_unconfirmed", rig->turntable && rig->turntable->unheard);
    host_tell((Event){EVENT_DEVICES, devices});
}

static bool run_meter(const Request *request, Result *result, Error *error)
{
    SCOPED(config_free) Config config = {0};
    SCOPED(host_close) Rig rig = {0};
    double duration_s = host_current()->attended ? INFINITY : 5;
    return request_number(request, "duration", UNIT_SECONDS, 0.1, 86400, &duration_s, error) &&
           config_read(request->operands.items[0], &config, error) &&
           host_open(&config, (RigRequest){USE_MICROPHONES, request_has(request, "simulate")}, &rig, error) &&
           check_meter(&rig, &config, duration_s, result, error);
}

bool check_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const bool walk = request_has(request, "walk");
    if (request_has(request, "meter"))
        return walk ? REFUSE(error, "give {{option meter}} or {{option walk}}, one at a time")
                    : run_meter(request, result, error);
    if (request_has(request, "duration"))
        WARN("{{option duration}} has no effect without {{option meter}}");
    SCOPED(setup_free) Setup setup = {0};
    SCOPED(host_close) Rig rig = {0};
    const Config *config = &setup.config;
    const LevelCalibration *level = &setup.calibration.level;
    if (!setup_read(request->operands.items[0], request_has(request, "simulate"), &setup, error) ||
        !setup_load_calibration(&setup, !walk, error) || (!walk && !setup_plan(&setup, error)))
        return false;
    if (!walk) {
        if (!check_describe(&setup, result->json, error))
            return false;
        host_tell((Event){EVENT_PLAN, result->json});
    }
    if (((walk || level->known) &&
         !exposure_permit(config, level, walk ? walk_level_dbfs(config) : config->sweep.level_dbfs, error)) ||
        !(walk ? host_open : host_open_silently)(config, (RigRequest){USE_EVERYTHING, setup.simulate}, &rig,
                                                 error))
        return false;
    add_devices(&rig, result->json);
    return !walk || check_walk(&rig, config, level->known, result, error);
}
