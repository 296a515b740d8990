#include "jobs/chain/setup.h"

#include <math.h>
#include <string.h>

#include "acquire/live/run.h"
#include "acquire/plan/continuous.h"
#include "calibration/measure/room.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/microphone.h"
#include "jobs/chain/fit_request.h"
#include "jobs/chain/target.h"
#include "jobs/chain/timed_plan.h"
#include "rig/simulation/simulation.h"

static bool check_processing(const Config *config, Error *error)
{
    SCOPED(fit_request_free) FitRequest request = {0};
    for (size_t ear = 0; ear < EARS; ear++) {
        SCOPED(microphone_free) MicrophoneCurve curve = {0};
        const char *path = config->microphones.corrections[ear];
        if (path && !microphone_read(path, &curve, error))
            return false;
    }
    return fit_request_load(config, &request, error) || FAIL_AT(error, "%s", config->path);
}

static bool order_route(Setup *setup, Error *error)
{
    const Config *config = &setup->config;
    if (!target_order(config, &setup->route, error) || !continuous_check(config, &setup->route, error))
        return false;
    setup->spacing = route_spacing(config, &setup->route);
    return run_check_size(config, &setup->route, &setup->spacing, error);
}

bool setup_read(const char *path, bool simulate, Setup *setup, Error *error)
{
    Config *config = &setup->config;
    setup->simulate = simulate;
    if (!config_read(path, config, error) || !rig_check(config, error) || !check_processing(config, error))
        return false;
    if (!simulate)
        rig_identify_audio(config);
    /* A prior is too large to copy into each session, which may be processed from anywhere. */
    if (config->output.prior)
        string_replace(&config->output.prior, path_real(config->output.prior));
    if (!config_plans_for_time(config))
        return route_plan(config, &setup->route, error) && order_route(setup, error);
    setup->route = route_of_table(config);
    setup->spacing = route_spacing(config, &setup->route);
    return true;
}

void setup_fit_sweeps(Setup *setup)
{
    Config *config = &setup->config;
    const Reference *reference = calibration_reference(&setup->calibration);
    setup->readiness = (Readiness){setup->calibration.level.known, reference != NULL,
                                   reference ? reference_snr_db(reference, config) : NAN};
    if (!reference)
        return;
    if (config->sweep.automatic) {
        room_choose_sweep(reference, setup->readiness.has_level, config);
        setup->spacing = route_spacing(config, &setup->route);
    }
    const double decay_s = setup->spacing.step_frames ? reference_decay_s(reference) : 0;
    if (decay_s > config->room.decay_s) {
        notice(NOTICE_INFO,
               "The reference shows echoes for %.0f ms, so overlapping sweeps are spaced for that.",
               1000 * decay_s);
        config->room.decay_s = decay_s;
        setup->spacing = route_spacing(config, &setup->route);
    }
}

bool setup_plan(Setup *setup, Error *error)
{
    const Config *config = &setup->config;
    setup_fit_sweeps(setup);
    if (!config_plans_for_time(config))
        return true;
    route_free(&setup->route);
    return (timed_plan_of_config(config, setup->readiness, &setup->route, error) ||
            FAIL_AT(error, "%s: [plan]", config->path)) &&
           order_route(setup, error);
}

void setup_follow_session(Setup *setup, const Session *session)
{
    Config *config = &setup->config;
    setup->readiness =
        (Readiness){setup->calibration.level.known, setup->calibration.reference.count > 0, NAN};
    if (config->sweep.automatic) {
        config->sweep.tail_s = session->config.sweep.tail_s;
        config->room.decay_s = fmax(config->room.decay_s, session->config.room.decay_s);
    }
    setup->spacing = route_spacing(config, &session->route);
}

bool setup_load_reference(Setup *setup, Error *error)
{
    const Config *config = &setup->config;
    Reference *reference = &setup->calibration.reference;
    OWNED char *folder = calibration_folder(config, setup->simulate);
    if ((!setup->simulate || config->simulation.reference) &&
        !calibration_load_reference(folder, config, setup->simulate, reference, error))
        return false;
    OWNED char *simulated_rig = simulation_describe_rig(config);
    if (reference->simulation && strcmp(reference->simulation, simulated_rig) != 0) {
        notice(NOTICE_INFO, "The simulated rig has changed since the reference in %s, which is not used.",
               folder);
        reference_free(reference);
    }
    return true;
}

bool setup_load_calibration(Setup *setup, bool with_reference, Error *error)
{
    OWNED char *folder = calibration_folder(&setup->config, setup->simulate);
    return (!with_reference || setup_load_reference(setup, error)) &&
           calibration_load_level(folder, &setup->config, setup->simulate, &setup->calibration.level, error);
}

void setup_free(Setup *setup)
{
    config_free(&setup->config);
    route_free(&setup->route);
    calibration_free(&setup->calibration);
}
