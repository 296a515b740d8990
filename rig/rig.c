#include "rig/rig.h"

#include <stdio.h>
#include <string.h>

#include "core/memory.h"
#include "core/system.h"
#include "rig/simulation/simulation.h"
#include "rig/wait.h"

static void need(ChannelNeed *need, int channel, const char *user)
{
    if (channel <= need->channel)
        return;
    need->channel = channel;
    snprintf(need->user, sizeof need->user, "%s", user);
}

static AudioNeeds channels_needed(const Config *config, RigUse use)
{
    AudioNeeds needs = {0};
    need(&needs.input, config->audio.left, "[audio] left");
    need(&needs.input, config->audio.right, "[audio] right");
    need(&needs.input, config->audio.loopback_input, "[audio] loopback_input");
    if (use == USE_HEADPHONES) {
        need(&needs.output, config->headphones.outputs[0], "[headphones] left");
        need(&needs.output, config->headphones.outputs[1], "[headphones] right");
        return needs;
    }
    need(&needs.output, config->audio.loopback_output, "[audio] loopback_output");
    for (const Loudspeaker *row = config->table.rows; row < config->table.rows + config->table.count; row++) {
        OWNED char *user = string_format("'%s' on line %zu of the loudspeaker table", row->name, row->line);
        need(&needs.output, row->output, user);
    }
    return needs;
}

void rig_identify_audio(Config *config)
{
    SCOPED(audio_devices_free) AudioDevices devices = {0};
    AudioChoice choice;
    Error told_on_opening;
    const bool found = audio_list_devices(&devices, &told_on_opening) &&
                       audio_choose(&devices, &config->audio, &choice, &told_on_opening);
    string_replace(&config->audio_identity, found ? audio_lasting_identity(&devices, choice) : NULL);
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
    const AudioNeeds needs = channels_needed(config, request->use);
    const bool everything = request->use == USE_EVERYTHING;
    if (!audio_open(&config->audio, &needs, &rig->audio, error))
        return false;
    if (config->relays.driver && (everything || request->use == USE_LOUDSPEAKERS) &&
        !switch_open(&config->relays, &config->table, request->person, &rig->relays, error))
        return false;
    if (config->turntable.driver && everything &&
        !turntable_open(&config->turntable, request->turntable_deg, request->person, &rig->turntable, error))
        return false;
    return !config->tracker.driver || !everything ||
           tracker_open(&config->tracker, request->person, &rig->tracker, error);
}

bool rig_open(const Config *config, const RigRequest *request, Rig *rig, Error *error)
{
    if (!rig_check(config, error))
        return false;
    rig->asks_once = (config_has_free_head(config) || config_has_free_chair(config)) &&
                     driver_is_manual(config->relays.driver);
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
    if (!rig->relays || (rig->asks_once && loudspeaker && !strcmp(loudspeaker->name, rig->placed)))
        return true;
    if (loudspeaker)
        snprintf(rig->placed, sizeof rig->placed, "%s", loudspeaker->name);
    return rig->relays->select(rig->relays, loudspeaker, error);
}

void rig_prepare(Rig *rig, const Loudspeaker *loudspeaker)
{
    if (loudspeaker && rig->relays && rig->relays->prepare)
        rig->relays->prepare(rig->relays, loudspeaker);
}

bool rig_wait(Rig *rig, double duration_s, Error *error)
{
    if (rig->simulation)
        stream_wait(&rig->simulation->stream, duration_s);
    return wait_until(rig->simulation ? 0 : clock_now_s() + duration_s, error);
}

void rig_stage(Rig *rig, Scene scene)
{
    if (rig->simulation)
        rig->simulation->scene = scene;
}
