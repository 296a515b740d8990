#include "cli/check/check.h"

#include <math.h>

#include "acquire/plan/spacing.h"
#include "calibration/measure/exposure.h"
#include "cli/arguments.h"
#include "cli/output.h"
#include "cli/session/host.h"
#include "cli/session/target.h"
#include "cli/terminal.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/quoting.h"
#include "formats/json.h"
#include "jobs/chain/setup.h"

static void tell_directions(const Setup *setup, json_t *json)
{
    enum { SHOWN = 30 };
    const Route *route = &setup->route;
    const size_t shown = route->count <= SHOWN + 10 || output_mode().verbose ? route->count : SHOWN;
    json_t *rows = json_add_array(json, "plan");
    say("%9s %8s %10s %10s  %s\n", "direction", "azimuth", "elevation", "turntable", "loudspeaker");
    for (size_t i = 0; i < route->count; i++) {
        const Target *target = &route->targets[i];
        const Loudspeaker *loudspeaker = &setup->config.table.rows[target->loudspeaker];
        if (i < shown)
            say("%9zu %7.1f° %9.1f° %9.1f°  %s\n", i + 1, target->direction.azimuth_deg,
                target->direction.elevation_deg, target->turntable_deg, loudspeaker->name);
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
    if (shown < route->count)
        say("%9s and %zu more, which --verbose lists\n", "", route->count - shown);
}

static void tell_plan(const Setup *setup, const RouteCost *cost, json_t *json)
{
    const Config *config = &setup->config;
    const double sweep_s = sweep_duration_s(config_band(config), setup->spacing.growth_s);
    json_set_text(json, "subject", config->subject.name);
    json_set_number(json, "rate_hz", config->audio.rate_hz);
    json_set_number(json, "level_dbfs", config->sweep.level_dbfs);
    json_set_number(json, "sweep_s", sweep_s);
    json_set_count(json, "planned_directions", setup->route.count);
    json_set_count(json, "takes", cost->takes);
    json_set_flag(json, "overlap", setup->spacing.step_frames > 0);
    json_set_number(json, "audio_s", cost->audio_s);
    json_set_number(json, "travel_deg", cost->travel_deg);
    json_set_number(json, "duration_s", cost->total_s);
    json_set_number(json, "sweeps_s", cost->sounding_s);
    json_set_number(json, "stepping_s", cost->stepping_s);
    json_set_number(json, "turning_s", cost->turning_s > 0 ? cost->turning_s : NAN);
    if (config_has_free_head(config))
        say("Tones guide the subject, whose poses give the directions.\n");
    else
        tell_directions(setup, json);
    say("\nSubject:    %s\n", config->subject.name);
    say("Plan:       %zu directions in %zu takes", setup->route.count, cost->takes);
    if (cost->turning_s > 0)
        say(", while the table keeps turning at %.2g°/s for %s", cost->speed_deg_s,
            duration_text(cost->turning_s).text);
    else if (config->turntable.driver)
        say(", with %zu turns of the table and %.0f° of travel", cost->stops, cost->travel_deg);
    say("\nSweep:      %g Hz to %g kHz in %.2f s at %g dBFS", config->sweep.start_hz,
        config->sweep.stop_hz / 1000, sweep_s, config->sweep.level_dbfs);
    if (setup->spacing.step_frames)
        say(", overlapping every %.0f ms",
            1000.0 * (double)setup->spacing.step_frames / config->audio.rate_hz);
    say("\nDuration:   about %s, without retakes", duration_text(cost->total_s).text);
    if (cost->turning_s > 0)
        say("; stepping would take %s", duration_text(cost->stepping_s).text);
    say("\n");
}

static void tell_calibration(const Setup *setup, const RouteCost *cost, json_t *json)
{
    const Reference *reference = calibration_reference(&setup->calibration);
    const LevelCalibration *level = &setup->calibration.level;
    const Exposure exposure = level->known
                                  ? exposure_of(level, setup->config.sweep.level_dbfs, cost->sounding_s)
                                  : (Exposure){NAN, NAN, NAN};
    json_set_text(json, "reference_date", reference ? reference->stamp.date.text : NULL);
    json_set_number(json, "centre_dba", exposure.centre_dba);
    json_set_number(json, "ear_dba", exposure.ear_dba);
    json_set_number(json, "dose_percent", exposure.dose_percent);
    OWNED char *config = quoted_for_shell(setup->config.path);
    if (reference)
        say("Reference:  of %s UTC\n", reference->stamp.date.text);
    else if (setup->simulate)
        say("Reference:  none yet; a simulated session takes its own\n");
    else
        say("Reference:  none yet; run `hrtfrig calibrate reference %s`\n", config);
    if (level->known)
        say("Level:      up to %.0f dB(A) at the head's centre, and about %.0f at the facing ear\n"
            "Noise dose: %.2g%% of a working day's allowance\n",
            exposure.centre_dba, exposure.ear_dba, exposure.dose_percent);
    else
        say("Level:      not calibrated; run `hrtfrig calibrate level %s%s`\n", config,
            setup->simulate ? " --simulate" : "");
}

static void tell_device(json_t *devices, const char *key, const char *label, const char *description)
{
    json_set_text(devices, key, description);
    if (description)
        say("%-11s %s\n", label, description);
}

static void tell_devices(const Rig *rig, json_t *json)
{
    json_t *devices = json_add_object(json, "devices");
    tell_device(devices, "audio", "Audio:", rig->audio->name);
    tell_device(devices, "switch", "Switch:", rig->relays ? rig->relays->description : NULL);
    tell_device(devices, "turntable", "Turntable:", rig->turntable ? rig->turntable->description : NULL);
    tell_device(devices, "tracker", "Tracker:", rig->tracker ? rig->tracker->description : NULL);
}

static void tell_verdict(const Rig *rig)
{
    const bool relays = rig->relays && rig->relays->unheard,
               table = rig->turntable && rig->turntable->unheard;
    if (rig->simulation)
        say("The config is sound. No real device was tried: leave out --simulate for that.\n");
    else if (relays || table)
        say("The config is sound, but only --walk can show that the %s there.\n",
            !table   ? "switch is"
            : relays ? "switch and the turntable are"
                     : "turntable is");
    else
        say_in_tone(TONE_GOOD, "The config is sound, and every device is there.");
}

static bool run_meter(const Arguments *arguments, Result *result, Error *error)
{
    SCOPED(config_free) Config config = {0};
    SCOPED(host_close) Rig rig = {0};
    double duration_s = terminal_has_keyboard() ? INFINITY : 5;
    return argument_number(arguments, "duration", UNIT_SECONDS, 0.1, 86400, &duration_s, error) &&
           config_read(arguments->operands.items[0], &config, error) &&
           host_open(&config, (RigRequest){USE_MICROPHONES, argument_given(arguments, "simulate")}, &rig,
                     error) &&
           check_meter(&rig, &config, duration_s, result, error);
}

static bool run(const Arguments *arguments, Result *result, Error *error)
{
    const bool walk = argument_given(arguments, "walk");
    if (argument_given(arguments, "meter"))
        return walk ? REFUSE(error, "give --meter or --walk, one at a time")
                    : run_meter(arguments, result, error);
    if (argument_given(arguments, "duration"))
        WARN("--duration has no effect without --meter");
    SCOPED(setup_free) Setup setup = {0};
    SCOPED(host_close) Rig rig = {0};
    const Config *config = &setup.config;
    const LevelCalibration *level = &setup.calibration.level;
    if (!setup_read(arguments->operands.items[0], argument_given(arguments, "simulate"), &setup, error) ||
        !setup_load_calibration(&setup, !walk, error))
        return false;
    const RouteCost cost = route_cost(config, &setup.route, &setup.spacing);
    if (!walk) {
        tell_plan(&setup, &cost, result->json);
        if (!say_forecast(&setup, result->json, error))
            return false;
        tell_calibration(&setup, &cost, result->json);
    }
    if (((walk || level->known) &&
         !exposure_permit(config, level, walk ? walk_level_dbfs(config) : config->sweep.level_dbfs, error)) ||
        !host_open(config, (RigRequest){USE_EVERYTHING, setup.simulate}, &rig, error))
        return false;
    tell_devices(&rig, result->json);
    if (walk)
        return check_walk(&rig, config, result, error);
    tell_verdict(&rig);
    return true;
}

static const Option options[] = {
    {"simulate", NULL, "use the simulated rig instead of the devices"},
    {"walk", NULL,
     "quietly play and name each loudspeaker, turn the table by +30°, and ask for a tap on the left "
     "microphone"},
    {"meter", NULL, "show the microphones' levels, to seat them and set their gain"},
    {"duration", "TIME", "of --meter (default: until Enter, or 5 s without a terminal)"},
    {0},
};

const Command command_check = {
    .name = "check",
    .operands = "CONFIG",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "read a config, greet its devices, and print the plan and its duration",
    .details =
        "It makes no sound and moves nothing, unless --walk is given. Walk a rig after every change of its "
        "wiring: "
        "some faults, such as swapped ears together with a reversed turntable, cannot be heard in the takes.",
    .options = options,
    .examples = "hrtfrig check configs/relay-arc.ini --simulate",
    .run = run,
};
