#include "cli/command.h"
#include "cli/fields.h"
#include "cli/shared_options.h"

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    say_fields(result, "Wrote {output}: {duration_s:.1f} s at {rate_hz} Hz, ");
    say_if(result, "period_s", "circling to the left every {period_s} s, ");
    say_fields(result, "from azimuth {azimuth_deg} and elevation {elevation_deg}\n");
    say_if(result, "method", "  - fitted with {method} where the file has no direction near\n");
    if (json_get_number(result, "gain_db") < 0)
        say_fields(result, "  - turned down by {gain_db*-1:.1f} dB, so as not to clip\n");
}

static const Option options[] = {
    {"output", "OUT.wav", "the stereo file to write", true},
    {"azimuth", "DEGREES", "counter-clockwise from the front, so 90 is the left (default: 0)"},
    {"elevation", "DEGREES", "up from the horizon (default: 0)"},
    {"circle", NULL, "circle the head to the left, starting at that direction"},
    {"period", "TIME", "circle, and take this long for one turn (default: 8 s)"},
    {"headphones", "FILTER.wav", "apply a headphone filter, such as `calibrate headphones` writes"},
    OPTIONS_READING,
    {0},
};

const Command command_render = {
    .name = "render",
    .operands = "IN [SOUND.wav]",
    .min_operands = 1,
    .max_operands = 2,
    .summary = "place a sound at a direction, or circle it around the head",
    .details = "Listen on headphones. Without a sound it plays bursts of pink noise. The result has the "
               "sound's rate, and is turned down where it would peak above -1 dBFS.",
    .options = options,
    .examples = "hrtfrig render kemar.sofa sound.wav --azimuth 90 -o left.wav\n"
                "hrtfrig render kemar.sofa --circle -o circle.wav",
    .run = render_run,
    .say = say_result,
};
