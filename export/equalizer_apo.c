/* Equalizer APO, after its Configuration reference. */
#include "core/memory.h"
#include "core/strings.h"
#include "export/sink.h"

/* Those above the horizon have only their numbers. */
static char *device_channel(const SpeakerLayout *layout, size_t index)
{
    const Speaker *speaker = &layout->speakers[index];
    if (speaker->direction.elevation_deg > 0)
        return string_format("%zu", index + 1);
    return string_copy(speaker->position <= POSITION_FC ? speaker->name + 1 : speaker->name);
}

/* A new name makes a channel of its own, and the file's channels go to them in the order of their making. */
static void add_pairs(char **config, const SpeakerLayout *layout)
{
    string_append(config, "Copy:");
    for (size_t i = 0; i < layout->count; i++) {
        OWNED char *source = device_channel(layout, i);
        string_append(config, " L_%s=%s R_%s=%s", layout->speakers[i].name, source, layout->speakers[i].name,
                      source);
    }
    string_append(config, "\nChannel:");
    for (size_t i = 0; i < layout->count; i++)
        string_append(config, " L_%s R_%s", layout->speakers[i].name, layout->speakers[i].name);
    string_append(config, "\n");
}

static void add_mix(char **config, const SpeakerLayout *layout)
{
    string_append(config, "Copy:");
    for (const char *side = "LR"; *side; side++) {
        string_append(config, " %c=", *side);
        for (size_t i = 0; i < layout->count; i++)
            string_append(config, "%s%c_%s", i ? "+" : "", *side, layout->speakers[i].name);
    }
    for (size_t i = 2; i < layout->count; i++) {
        OWNED char *unused = device_channel(layout, i);
        string_append(config, " %s=0.0", unused);
    }
    string_append(config, "\n");
}

char *equalizer_apo_config(const Sink *sink)
{
    OWNED char *file = sink_file(sink, false, "`"); /* which would begin an expression */
    /* A channel that the device lacks would count as a constant at full scale, and at another rate the
     * convolver drops out. */
    char *config = string_format("If: (inputChannelCount >= %zu) and (sampleRate == %.0f)\n",
                                 sink->layout->count, sink->rate_hz);
    add_pairs(&config, sink->layout);
    string_append(&config, "Preamp: %.0f dB\nConvolution: %s\n", sink->gain_db, file);
    add_mix(&config, sink->layout);
    string_append(&config, "Channel: all\nEndIf:\n");
    return config;
}
