#include "rig/audio/device.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/strings.h"

void audio_devices_free(AudioDevices *devices)
{
    free(devices->items);
    *devices = (AudioDevices){0};
}

#define CARD_NUMBER " (hw:"

bool audio_is_card(const AudioDevice *device)
{
    return strstr(device->name, CARD_NUMBER) != NULL;
}

static char *lasting_name(const AudioDevice *device)
{
    const char *number = strstr(device->name, CARD_NUMBER);
    return number ? string_format("%.*s", (int)(number - device->name), device->name)
                  : string_copy(device->name);
}

char *audio_lasting_identity(const AudioDevices *devices, AudioChoice choice)
{
    OWNED char *output = lasting_name(&devices->items[choice.rows[AUDIO_OUTPUT]]);
    OWNED char *input = lasting_name(&devices->items[choice.rows[AUDIO_INPUT]]);
    return audio_identity(output, input);
}

/* What one key of the config asks for. */
typedef struct {
    const char *key, *name; /* NULL for the default */
    bool plays, records;
} DeviceQuery;

static DeviceQuery query_for(const AudioConfig *config, AudioDirection direction)
{
    const bool plays = direction == AUDIO_OUTPUT;
    if (!config->output_device && !config->input_device)
        return (DeviceQuery){"device", config->device, true, true};
    const char *name = audio_device_name(config, direction);
    return (DeviceQuery){name && name == config->device ? "device"
                         : plays                        ? "output_device"
                                                        : "input_device",
                         name, plays, !plays};
}

static bool serves(const AudioDevice *device, DeviceQuery query)
{
    return (device->outputs || !query.plays) && (device->inputs || !query.records);
}

static bool contains(const char *name, const char *part)
{
    OWNED char *lower_name = g_ascii_strdown(name, -1);
    OWNED char *lower_part = g_ascii_strdown(part, -1);
    return strstr(lower_name, lower_part);
}

/* 0 for no match. A whole name beats a part, and a device that serves beats one that does not. */
static int match(const AudioDevice *device, DeviceQuery query)
{
    if (!query.name)
        return (device->is_default_for[AUDIO_OUTPUT] || !query.plays) &&
               (device->is_default_for[AUDIO_INPUT] || !query.records);
    if (!contains(device->name, query.name))
        return 0;
    return 1 + 2 * string_same(device->name, query.name) + serves(device, query);
}

static bool refuse_missing(const AudioDevices *devices, DeviceQuery query, Error *error)
{
    const char *work = !query.records ? "play" : query.plays ? "play and record" : "record";
    OWNED char *usable = NULL;
    for (const AudioDevice *device = devices->items; device < devices->items + devices->count; device++) {
        if (serves(device, query) && usable)
            string_append(&usable, ", '%s'", device->name);
        else if (serves(device, query))
            usable = string_format("; these %s: '%s'", work, device->name);
    }
    if (!query.name)
        return REFUSE(error,
                      "no default audio device can %s; plug an interface in, close programs that hold it, "
                      "and set [audio] %s%s",
                      work, query.key, usable ? usable : ", or try {{option simulate}}");
    return REFUSE(error,
                  "there is no audio device '%s'; plug it in, close programs that hold it, or set [audio] %s "
                  "to a name from {{command devices}}%s",
                  query.name, query.key, usable ? usable : "");
}

static bool choose(const AudioDevices *devices, DeviceQuery query, size_t *row, Error *error)
{
    int best = 0;
    for (size_t i = 0; i < devices->count; i++)
        if (match(&devices->items[i], query) > best) {
            best = match(&devices->items[i], query);
            *row = i;
        }
    if (!best)
        return refuse_missing(devices, query, error);
    for (size_t i = *row + 1; query.name && i < devices->count; i++)
        if (match(&devices->items[i], query) == best)
            return REFUSE(error,
                          "the audio device '%s' could be '%s' or '%s'; give more of the name in [audio] %s",
                          query.name, devices->items[*row].name, devices->items[i].name, query.key);
    return true;
}

bool audio_choose(const AudioDevices *devices, const AudioConfig *config, AudioChoice *choice, Error *error)
{
    return choose(devices, query_for(config, AUDIO_OUTPUT), &choice->rows[AUDIO_OUTPUT], error) &&
           choose(devices, query_for(config, AUDIO_INPUT), &choice->rows[AUDIO_INPUT], error);
}

/* PortAudio counts no channels in a direction that it cannot open. */
static bool check_direction(const AudioDevice *device, int available, const ChannelNeed *need,
                            const char *kind, Error *error)
{
    if (available >= need->channel)
        return true;
    if (!available)
        return REFUSE(
            error,
            "the audio device '%s' offers no %ss now: another program holds them, or it has none; close "
            "that program, or name another as [audio] %s_device",
            device->name, kind, kind);
    return REFUSE(error,
                  "the audio device '%s' has %d %s%s, but %s %d is needed for %s; correct that, or choose "
                  "another device",
                  device->name, available, kind, available == 1 ? "" : "s", kind, need->channel, need->user);
}

bool audio_check_channels(const AudioDevices *devices, AudioChoice choice, const AudioNeeds *needs,
                          Error *error)
{
    const AudioDevice *player = &devices->items[choice.rows[AUDIO_OUTPUT]],
                      *recorder = &devices->items[choice.rows[AUDIO_INPUT]];
    /* A device that is held comes first, since no change of channels would help. */
    return (!player->outputs || check_direction(recorder, recorder->inputs, &needs->input, "input", error)) &&
           check_direction(player, player->outputs, &needs->output, "output", error);
}

static void warn_of_conversion(const AudioDevices *devices, const AudioDevice *device, DeviceQuery query,
                               double rate_hz)
{
    OWNED char *cards = NULL;
    for (const AudioDevice *card = devices->items; card < devices->items + devices->count; card++)
        if (audio_is_card(card) && serves(card, query))
            string_append(&cards, "%s'%s'", cards ? " or " : ", such as ", card->name);
    if (device->conversion == CONVERTS_RATE)
        WARN("the audio device '%s' resamples %g Hz to its card's %g Hz, which blurs the top octave; set "
             "[audio] "
             "rate = %g",
             device->name, rate_hz, device->rate_hz, device->rate_hz);
    else if (device->conversion == CONVERTS_UNSEEN)
        WARN("the audio device '%s' is a converter that may invent channels and resample without a word; set "
             "[audio] %s to the interface itself%s",
             device->name, query.key, cards ? cards : "");
    else if (device->conversion == CONVERTS_NOTHING_NOW && !query.name)
        WARN("no [audio] %s is given, and '%s' is whichever card the system prefers; name the interface%s",
             query.key, device->name, cards ? cards : "");
}

void audio_warn_of_conversion(const AudioDevices *devices, AudioChoice choice, const AudioConfig *config)
{
    for (AudioDirection direction = 0; direction < AUDIO_DIRECTIONS; direction++)
        warn_of_conversion(devices, &devices->items[choice.rows[direction]], query_for(config, direction),
                           config->rate_hz);
}
