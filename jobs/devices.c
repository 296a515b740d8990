#include "jobs/jobs.h"
#include "rig/audio/device.h"
#include "rig/midi/port.h"
#include "rig/network/addresses.h"
#include "rig/serial/port.h"

static void add_audio(const AudioDevices *devices, json_t *list)
{
    for (const AudioDevice *device = devices->items; device < devices->items + devices->count; device++) {
        const bool is_default = device->is_default_for[AUDIO_OUTPUT] && device->is_default_for[AUDIO_INPUT];
        json_t *entry = json_object();
        json_set_text(entry, "name", device->name);
        json_set_text(entry, "system", device->system);
        json_set_count(entry, "inputs", (size_t)device->inputs);
        json_set_count(entry, "outputs", (size_t)device->outputs);
        json_set_number(entry, "rate_hz", device->rate_hz);
        json_set_flag(entry, "default", is_default);
        json_set_flag(entry, "converter", device->conversion != CONVERTS_NEVER);
        json_array_append_new(list, entry);
    }
}

static void add_ports(json_t *list)
{
    size_t count;
    OWNED PortInfo *ports = port_list(&count);
    for (size_t i = 0; i < count; i++) {
        json_t *entry = json_object();
        json_set_text(entry, "port", ports[i].path);
        json_set_text(entry, "stable_port", *ports[i].stable_path ? ports[i].stable_path : NULL);
        json_set_text(entry, "description", ports[i].description);
        json_array_append_new(list, entry);
    }
}

static void add_midi(json_t *list)
{
    size_t count;
    OWNED MidiPort *ports = midi_list(&count);
    for (size_t i = 0; i < count; i++) {
        json_t *entry = json_object();
        json_set_text(entry, "port", ports[i].path);
        json_set_text(entry, "name", ports[i].name);
        json_array_append_new(list, entry);
    }
}

static void add_networks(json_t *list)
{
    const NetworkAddresses networks = network_addresses();
    for (size_t i = 0; i < networks.count; i++)
        json_array_append_new(list, json_pack("{ss so}", "address", networks.items[i].address, "interface",
                                              json_from_text(networks.items[i].interface)));
}

bool devices_run(const Request *request __attribute__((unused)), Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    SCOPED(audio_devices_free) AudioDevices devices = {0};

    if (!audio_list_devices(&devices, error))
        return false;
    add_audio(&devices, json_add_array(result->json, "audio"));
    add_ports(json_add_array(result->json, "serial"));
    add_midi(json_add_array(result->json, "midi"));
    add_networks(json_add_array(result->json, "networks"));
    return true;
}
