/* PipeWire's filter chain, as a sink. */
#include "core/memory.h"
#include "core/number.h"
#include "core/quoting.h"
#include "export/sink.h"
#include "formats/file.h"

enum { MIXER_INPUTS = 8 };

/* JSON can spell any UTF-8. */
static char *quoted_file(const Sink *sink)
{
    OWNED char *absolute = path_real(sink->path);
    char *quoted = quoted_for_json(absolute ? absolute : sink->path);
    OWNED char *stand_in = quoted ? NULL : sink_file(sink, true, "");
    return quoted ? quoted : quoted_for_json(stand_in);
}

static void add_spatializers(char **config, const Sink *sink)
{
    OWNED char *file = quoted_file(sink);
    for (const Speaker *speaker = sink->layout->speakers;
         speaker < sink->layout->speakers + sink->layout->count; speaker++)
        string_append(config,
                      "        { type = sofa label = spatializer name = %s\n"
                      "          config = { filename = %s }\n"
                      "          control = { \"Azimuth\" = %.1f \"Elevation\" = %.1f \"Radius\" = %.3f } }\n",
                      speaker->name, file, speaker->direction.azimuth_deg, speaker->direction.elevation_deg,
                      sink->distance_m);
}

static void add_convolvers(char **config, const Sink *sink)
{
    OWNED char *file = quoted_file(sink);
    for (size_t i = 0; i < sink->layout->count; i++) {
        const char *name = sink->layout->speakers[i].name;
        string_append(config, "        { type = builtin label = copy name = %s }\n", name);
        for (size_t ear = 0; ear < 2; ear++)
            string_append(config,
                          "        { type = builtin label = convolver name = %s-%c\n"
                          "          config = { filename = %s channel = %zu } }\n",
                          name, "LR"[ear], file, 2 * i + ear);
    }
}

/* Where one mixer is too small, its last input takes a second one. */
static size_t in_first_mixer(const Sink *sink)
{
    return sink->layout->count > MIXER_INPUTS ? MIXER_INPUTS - 1 : sink->layout->count;
}

static void add_mixer(char **config, const char *name, char side, size_t inputs, double gain_db)
{
    string_append(config, "        { type = builtin label = mixer name = %s%c\n          control = {", name,
                  side);
    for (size_t i = 0; i < inputs; i++)
        string_append(config, " \"Gain %zu\" = %.6f", i + 1, db_to_gain(gain_db));
    string_append(config, " } }\n");
}

static void add_links(char **config, const Sink *sink, bool convolvers, char side)
{
    const size_t first = in_first_mixer(sink);
    for (size_t i = 0; i < sink->layout->count; i++) {
        const char *name = sink->layout->speakers[i].name;
        OWNED char *heard = string_format(convolvers ? "%s-%c:Out" : "%s:Out %c", name, side);
        OWNED char *mixer =
            string_format("%s%c:In %zu", i < first ? "mix" : "more", side, (i < first ? i : i - first) + 1);
        if (convolvers)
            string_append(config, "        { output = \"%s:Out\" input = \"%s-%c:In\" }\n", name, name, side);
        string_append(config, "        { output = \"%s\" input = \"%s\" }\n", heard, mixer);
    }
    if (first < sink->layout->count)
        string_append(config, "        { output = \"more%c:Out\" input = \"mix%c:In %d\" }\n", side, side,
                      MIXER_INPUTS);
}

static void add_graph(char **config, const Sink *sink, bool convolvers)
{
    const size_t first = in_first_mixer(sink);
    string_append(config, "      nodes = [\n");
    (convolvers ? add_convolvers : add_spatializers)(config, sink);
    for (const char *side = "LR"; *side; side++) {
        add_mixer(config, "mix", *side, first, sink->gain_db);
        if (first < sink->layout->count)
            add_mixer(config, "more", *side, sink->layout->count - first, sink->gain_db);
    }
    string_append(config, "      ]\n      links = [\n");
    for (const char *side = "LR"; *side; side++)
        add_links(config, sink, convolvers, *side);
    string_append(config, "      ]\n      inputs = [");
    for (size_t i = 0; i < sink->layout->count; i++)
        string_append(config, " \"%s:In\"", sink->layout->speakers[i].name);
    string_append(config, " ]\n      outputs = [ \"mixL:Out\" \"mixR:Out\" ]\n");
}

static char *config_of(const Sink *sink, bool convolvers)
{
    char *config = string_copy("context.modules = [ {\n"
                               "  name = libpipewire-module-filter-chain\n"
                               "  flags = [ nofail ]\n" /* a missing file must not stop all sound */
                               "  args = {\n"
                               "    node.description = \"Headphones with HRTF\"\n"
                               "    filter.graph = {\n");
    add_graph(&config, sink, convolvers);
    string_append(
        &config,
        "    }\n    capture.props = {\n      node.name = hrtf_input\n      media.class = Audio/Sink\n"
        "      audio.channels = %zu\n      audio.position = [",
        sink->layout->count);
    for (size_t i = 0; i < sink->layout->count; i++)
        string_append(&config, " %s", sink->layout->speakers[i].name);
    string_append(
        &config,
        " ]\n    }\n    playback.props = {\n      node.name = hrtf_output\n      node.passive = true\n"
        "      audio.channels = 2\n      audio.position = [ FL FR ]\n    }\n  }\n} ]\n");
    return config;
}

char *pipewire_sofa_config(const Sink *sink)
{
    return config_of(sink, false);
}

char *pipewire_convolver_config(const Sink *sink)
{
    return config_of(sink, true);
}
