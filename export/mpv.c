/* mpv, through FFmpeg's filter `headphone` (libavfilter/af_headphone.c). */
#include <string.h>

#include "core/memory.h"
#include "core/quoting.h"
#include "core/strings.h"
#include "export/sink.h"

#define DOWN_PER_CHANNEL_DB 3 /* which that filter takes off */

/* FFmpeg says back where PipeWire says rear. */
static char *channel_names(const SpeakerLayout *layout, const char *between)
{
    static const char *const others[POSITIONS] = {
        [POSITION_RL] = "BL", [POSITION_RR] = "BR", [POSITION_TRL] = "TBL", [POSITION_TRR] = "TBR"};
    char *names = NULL;
    for (size_t i = 0; i < layout->count; i++) {
        const char *other = others[layout->speakers[i].position];
        string_append(&names, "%s%s", i ? between : "", other ? other : layout->speakers[i].name);
    }
    return names;
}

/* The filter would pass the low-frequency channel by, so that is moved to the centre first. */
static char *bass_to_centre(const SpeakerLayout *layout)
{
    OWNED char *all = channel_names(layout, "+");
    char *pan = string_format("pan=%s", all);
    for (size_t i = 0; i < layout->count; i++)
        if (layout->speakers[i].position != POSITION_LFE)
            string_append(&pan, "|c%zu=c%zu%s", i, i,
                          layout->speakers[i].position == POSITION_FC ? "+c3" : "");
    return pan;
}

/* Drops the silent channels that fill the file. The mask only counts those that stay. */
static char *without_filling(const SpeakerLayout *layout)
{
    const size_t channels = 2 * layout->count;
    if (channels % MPV_CHANNEL_STEP == 0)
        return string_copy("");
    char *filter = string_format(",channelmap=channel_layout=0x%X:map=0", (1U << channels) - 1);
    for (size_t i = 1; i < channels; i++)
        string_append(&filter, "|%zu", i);
    return filter;
}

char *mpv_config(const Sink *sink)
{
    const SpeakerLayout *layout = sink->layout;
    OWNED char *path = sink_file(sink, true, ""), *file = quoted_for_ffmpeg(path);
    OWNED char *all = channel_names(layout, "+"), *map = channel_names(layout, "|"),
               *pan = bass_to_centre(layout);
    OWNED char *unfill = without_filling(layout);
    OWNED char *graph = string_format(
        "aformat=sample_fmts=fltp:sample_rates=%.0f:channel_layouts=%s,%s[film];amovie=%s%s[ears];"
        "[film][ears]headphone=map=%s:hrir=multich:size=2048,volume=%.0fdB",
        sink->rate_hz, all, pan, file, unfill, map,
        sink->gain_db + DOWN_PER_CHANNEL_DB * (double)layout->count);
    /* %N% quotes the next N bytes, once for the filter and once for the config file. */
    OWNED char *filter = string_format("lavfi=graph=%%%zu%%%s", strlen(graph), graph);
    return string_format("af-append=%%%zu%%%s\n", strlen(filter), filter);
}
