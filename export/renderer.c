#include "export/renderer.h"

#include "core/memory.h"
#include "core/strings.h"
#include "formats/file.h"
#include "formats/mhr.h"

/* Each row names the file of the renderer's source that it was taken from. */
const Renderer renderers[] = {
    /* src/hrtf/easy.c and check.c */
    {.name = "libmysofa", .loader = LOADER_LIBMYSOFA_CHECKED, .next_step = "open it with mysofa_open()"},
    /* libavfilter/af_sofalizer.c */
    {.name = "ffmpeg",
     .loader = LOADER_LIBMYSOFA_CHECKED,
     .delay_trouble = "takes it for seconds, and may hang",
     .next_step = "name it in ffmpeg's filter: -af sofalizer=sofa={option}"},
    /* spa/plugins/filter-graph/sofa_plugin.c */
    {.name = "pipewire",
     .loader = LOADER_LIBMYSOFA_CHECKED,
     .delay_trouble = "ignores it",
     .surround = true,
     .next_step = "save the config as ~/.config/pipewire/pipewire.conf.d/hrtf.conf and restart PipeWire",
     .config = pipewire_sofa_config,
     .config_extension = ".conf"},
    /* spa/plugins/filter-graph/builtin_plugin.c */
    {.name = "pipewire-convolver",
     .product = PRODUCT_PAIRS,
     .usual_rate_hz = 48000,
     .surround = true,
     .next_step = "copy {stem}.conf to ~/.config/pipewire/pipewire.conf.d/ and restart PipeWire",
     .config = pipewire_convolver_config,
     .config_extension = ".conf"},
    /* FFmpeg, libavfilter/af_headphone.c */
    {.name = "mpv",
     .channel_step = MPV_CHANNEL_STEP,
     .product = PRODUCT_PAIRS,
     .usual_rate_hz = 48000,
     .surround = true,
     .next_step = "give {stem}.conf to mpv's option include, or add its lines to mpv.conf",
     .config = mpv_config,
     .config_extension = ".conf"},
    /* filters/ConvolutionFilter.cpp and CopyFilter.cpp */
    {.name = "equalizer-apo",
     .product = PRODUCT_PAIRS,
     .usual_rate_hz = 48000,
     .surround = true,
     .next_step = "copy it and {stem}.txt to Equalizer APO's folder config, and name the latter in "
                  "config.txt after Include:. The device must have this rate and the layout's channels",
     .config = equalizer_apo_config,
     .config_extension = ".txt"},
    /* utils/makemhr/loadsofa.cpp, and core/hrtf.cpp for the distances */
    {.name = "openal",
     .loader = LOADER_LIBMYSOFA,
     .rings = true,
     .hertz = true,
     .lowest_rate_hz = 32000,
     .highest_rate_hz = 96000,
     .least_taps = 64,
     .nearest_m = 0.05,
     .farthest_m = 2.5,
     .next_step = "convert it with makemhr -i {file} -o {stem}.mhr, which keeps the interaural delays only "
                  "in a file exported with {{option minimum-phase}}"},
    /* OpenAL Soft, docs/hrtf.txt and Alc/hrtf.c */
    {.name = "mhr",
     .product = PRODUCT_MHR,
     .delays_apart = true,
     .lowest_rate_hz = 32000,
     .highest_rate_hz = 48000,
     .usual_rate_hz = 48000,
     .most_taps = MHR_MOST_TAPS,
     .nearest_m = 0.05,
     .farthest_m = 2.5,
     .next_step = "copy it to ~/.local/share/openal/hrtf/, where OpenAL Soft finds it"},
    /* core/src/core/sofa_hrtf_map.cpp */
    {.name = "steam-audio",
     .loader = LOADER_LIBMYSOFA_CHECKED,
     .delay_trouble = "refuses it",
     .next_step = "add it to the SOFA files in Steam Audio's settings"},
    /* Spatial_Audio_Framework, examples/src/binauraliser/binauraliser_internal.c */
    {.name = "sparta",
     .loader = LOADER_LIBMYSOFA,
     .delay_trouble = "ignores it",
     .enclosure = true,
     .angles_only = true,
     .next_step = "turn off the default HRIR set in the plug-in, and choose this file"},
    /* 3dti_ResourceManager/HRTF/HRTFFactory.cpp, and 3dti_Toolkit/BinauralSpatializer/HRTF.cpp */
    {.name = "3dti",
     .delays_apart = true,
     .enclosure = true,
     .angles_only = true,
     .hertz = true,
     .next_step = "load it with HRTF::CreateFromSofa(), and run the toolkit at the file's rate"},
    {.name = "hesuvi",
     .product = PRODUCT_HESUVI,
     .usual_rate_hz = 48000,
     .surround = true,
     .next_step = "copy it to HeSuVi's folder hrir, or to hrir\\44 if it is for 44.1 kHz"},
    {.name = "wav",
     .product = PRODUCT_WAV_FOLDER,
     .next_step = "{file}/index.csv gives the direction of each file"},
};

const size_t renderer_count = COUNT_OF(renderers);

bool renderer_find(const char *name, const char *output, const Renderer **renderer, Error *error)
{
    if (string_same(name, "pipewire") && output && path_has_extension(output, ".wav"))
        name = "pipewire-convolver";
    Suggestion suggestion = {.word = name};
    OWNED char *names = NULL;
    for (size_t i = 0; i < renderer_count; i++) {
        *renderer = &renderers[i];
        if (string_same(name, renderers[i].name))
            return true;
        suggestion_offer(&suggestion, renderers[i].name);
        string_append(&names, "%s%s", i ? ", " : "", renderers[i].name);
    }
    if (suggestion.best)
        return REFUSE(error, "there is no renderer '%s'; did you mean '%s'?", name, suggestion.best);
    return REFUSE(error, "there is no renderer '%s'; choose one of %s", name, names);
}

const char *renderer_extension(const Renderer *renderer)
{
    static const char *const extensions[] = {[PRODUCT_SOFA] = ".sofa",
                                             [PRODUCT_MHR] = ".mhr",
                                             [PRODUCT_HESUVI] = ".wav",
                                             [PRODUCT_PAIRS] = ".wav",
                                             [PRODUCT_WAV_FOLDER] = ""};
    return extensions[renderer->product];
}
