#include "cli/command.h"
#include "cli/fields.h"
#include "cli/shared_options.h"

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    say_fields(result, "Wrote {output}: {duration_s:.1f} s at {rate_hz} Hz, ");
    say_if(result, "period_s", "circling to the left every {period_s} s, ");
    if (has_field(result, "loudspeakers"))
        say("from these loudspeakers, at their azimuth and elevation:\n");
    else
        say_fields(result, "from azimuth {azimuth_deg} and elevation {elevation_deg}\n");
    say_each(result, "loudspeakers", "  {loudspeaker:-4s} {azimuth_deg:4.0f} {elevation_deg:3.0f}\n");
    say_if(result, "room", "  - in the room: {room}\n");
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
    {"layout", "LAYOUT", "stereo, 5.1, 7.1 or 7.1.4, for a file that does not state its loudspeakers"},
    {"room", "ROOM", "add a room: studio, living-room, or a session's own, measured"},
    {"diffuse-field", NULL, "take out the spectrum that all directions have in common"},
    {"headphones", "FILE", "even out headphones: measured ones, a filter as WAV, or AutoEq's text file"},
    OPTIONS_READING,
    {0},
};

const Command command_render = {
    .name = "render",
    .operands = "IN [SOUND.wav]",
    .min_operands = 1,
    .max_operands = 2,
    .summary = "place a sound around the head, or a film on its loudspeakers",
    .details = "Listen on headphones. Without a sound it plays bursts of pink noise. Each channel of a "
               "surround file plays from its loudspeaker, unless you give a direction. The result has the "
               "sound's rate, and is turned down where it would peak above -1 dBFS.",
    .options = options,
    .examples = "hrtfrig render kemar.sofa sound.wav --azimuth 90 -o left.wav\n"
                "hrtfrig render kemar.sofa --circle -o circle.wav",
    .run = render_run,
    .say = say_result,
};
