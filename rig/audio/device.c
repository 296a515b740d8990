#include "rig/audio/device.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/memory.h"
#include "core/strings.h"

void audio_devices_free(AudioDevices *devices)
{
    free(devices->items);
    *devices = (AudioDevices){0};
}

static bool contains(const char *name, const char *part)
{
    for (; *name; name++)
        if (!strncasecmp(name, part, strlen(part)))
            return true;
    return false;
}

/* 0 for no match. A whole name beats a part, and a device that plays and records beats one that does not. */
static int match(const AudioDevice *device, const char *wanted)
{
    if (!wanted)
        return device->is_default;
    if (!contains(device->name, wanted))
        return 0;
    return 1 + 2 * string_same(device->name, wanted) + (device->inputs && device->outputs);
}

static bool refuse_missing(const AudioDevices *devices, const char *wanted, Error *error)
{
    OWNED char *usable = NULL;
    for (size_t i = 0; i < devices->count; i++)
        if (devices->items[i].inputs && devices->items[i].outputs)
            string_append(&usable, "%s'%s'",
                          usable ? ", " : "; these play and record: ", devices->items[i].name);
    if (!wanted)
        return REFUSE(
            error,
            "no default audio device both plays and records; plug an interface in and set [audio] device%s",
            usable ? usable : ", or try --simulate");
    return REFUSE(
        error,
        "there is no audio device '%s'; plug it in, close programs that hold it, or set [audio] device to a "
        "name from `hrtfrig devices`%s",
        wanted, usable ? usable : "");
}

bool audio_choose_device(const AudioDevices *devices, const char *wanted, int inputs, int outputs,
                         size_t *index, Error *error)
{
    int best = 0;
    for (size_t i = 0; i < devices->count; i++)
        if (match(&devices->items[i], wanted) > best) {
            best = match(&devices->items[i], wanted);
            *index = i;
        }
    if (!best)
        return refuse_missing(devices, wanted, error);
    const AudioDevice *device = &devices->items[*index];
    for (size_t i = *index + 1; wanted && i < devices->count; i++)
        if (match(&devices->items[i], wanted) == best)
            return REFUSE(
                error, "the audio device '%s' could be '%s' or '%s'; give more of the name in [audio] device",
                wanted, device->name, devices->items[i].name);
    if (device->inputs < inputs)
        return REFUSE(
            error,
            "the audio device '%s' has %d inputs, but input %d is needed; correct `left`, `right` or "
            "`loopback_input` in [audio], or choose another device",
            device->name, device->inputs, inputs);
    if (device->outputs < outputs)
        return REFUSE(
            error,
            "the audio device '%s' has %d outputs, but output %d is needed; correct the loudspeaker table or "
            "[audio] loopback_output, or choose another device",
            device->name, device->outputs, outputs);
    return true;
}
