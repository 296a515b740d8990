#include "rig/rig.h"

#include "rig/simulation/simulation.h"

static int larger(int a, int b)
{
    return a > b ? a : b;
}

static int outputs_needed(const Config *config, RigUse use)
{
    if (use == USE_HEADPHONES)
        return larger(config->headphones.outputs[0], config->headphones.outputs[1]);
    int outputs = config->audio.loopback_output;
    for (size_t i = 0; i < config->table.count; i++)
        outputs = larger(outputs, config->table.rows[i].output);
    return outputs;
}

bool rig_check(const Config *config, Error *error)
{
    return ((!config->relays.driver || switch_check(&config->relays, &config->table, error)) &&
            (!config->turntable.driver || turntable_check(&config->turntable, error)) &&
            (!config->tracker.driver || tracker_check(&config->tracker, error))) ||
           FAIL_AT(error, "%s", config->path);
}

static bool open_devices(const Config *config, const RigRequest *request, Rig *rig, Error *error)
{
    const AudioConfig *audio = &config->audio;
    const int inputs = larger(larger(audio->left, audio->right), audio->loopback_input);
    const bool everything = request->use == USE_EVERYTHING;
    if (!audio_open(audio, inputs, outputs_needed(config, request->use), &rig->audio, error))
        return false;
    if (config->relays.driver && (everything || request->use == USE_LOUDSPEAKERS) &&
        !switch_open(&config->relays, &config->table, request->person, &rig->relays, error))
        return false;
    if (config->turntable.driver && everything &&
        !turntable_open(&config->turntable, request->turntable_deg, request->person, &rig->turntable, error))
        return false;
    return !config->tracker.driver || !everything || tracker_open(&config->tracker, &rig->tracker, error);
}

bool rig_open(const Config *config, const RigRequest *request, Rig *rig, Error *error)
{
    if (!rig_check(config, error))
        return false;
    if (request->simulate ? simulation_open(config, request, rig, error)
                          : open_devices(config, request, rig, error))
        return true;
    rig_close(rig);
    return false;
}

void rig_close(Rig *rig)
{
    /* The stream is silent outside an exchange, and closing it can take long, so the moving parts go first.
     */
    if (rig->turntable)
        rig->turntable->close(rig->turntable);
    if (rig->relays)
        rig->relays->close(rig->relays);
    if (rig->tracker)
        rig->tracker->close(rig->tracker);
    if (rig->audio)
        rig->audio->close(rig->audio);
    if (rig->simulation)
        simulation_free(rig->simulation);
    *rig = (Rig){0};
}

bool rig_select(Rig *rig, const Loudspeaker *loudspeaker, Error *error)
{
    return !rig->relays || rig->relays->select(rig->relays, loudspeaker, error);
}

void rig_prepare(Rig *rig, const Loudspeaker *loudspeaker)
{
    if (loudspeaker && rig->relays && rig->relays->prepare)
        rig->relays->prepare(rig->relays, loudspeaker);
}

void rig_stage(Rig *rig, Scene scene)
{
    if (rig->simulation)
        rig->simulation->scene = scene;
}
