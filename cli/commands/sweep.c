#include "cli/command.h"
#include "cli/fields.h"
#include "core/quoting.h"

static void say_result(const Request *request, const json_t *result)
{
    OWNED char *quoted = quoted_for_shell(request_text(request, "output"));
    say_fields(result, "{output}: {count} sweep{count:plural} of {sweep_s:.1f} s from {low_hz} Hz to "
                       "{high_hz*0.001} kHz at {level_dbfs} dBFS, ");
    say("%s in all\nStart with the volume down, and raise it only to that of a loud voice. Play it from one "
        "loudspeaker.\n"
        "Next: record both ears, list the directions in takes.csv, and run\n"
        "  hrtfrig import takes.csv --sweep %s -o my-hrtf\n",
        duration_of(result, "duration_s").text, quoted);
    if (json_get_number(result, "count") > 1)
        say("Or, with a log of the head's poses in place of the list:\n"
            "  hrtfrig import recording.wav --sweep %s --poses log.csv -o my-hrtf\n"
            "For whole turns of a chair, the list has only the columns file,elevation,turn.\n",
            quoted);
}

static const Option options[] = {
    {"output", "SWEEP.wav", "a 16-bit WAV file, which any phone or player takes", true},
    {"count", "N", "how many sweeps, one for each direction (default: 1)"},
    {"gap", "TIME", "of silence between them, in which to turn (default: 5 s)"},
    {"duration", "TIME", "of each; twice as long gains 3 dB over the noise (default: about 2 s)"},
    {"level", "DBFS", "of the sweep (default: -20)"},
    {"start", "HZ", "the lowest frequency (default: 100)"},
    {"stop", "HZ", "the highest (default: 22000)"},
    {"rate", "HZ", "the sample rate (default: 48000)"},
    {"side", "left|right", "write stereo with the other side silent, for a player with two loudspeakers"},
    {0},
};

const Command command_sweep = {
    .name = "sweep",
    .summary = "write a sweep, or a series of them, to play from any device",
    .details =
        "Record it at the ears with any recorder, and give this very file to `import` or `deconvolve`. The "
        "two devices need no common clock. hrtfrig cannot limit how loud another device plays it.",
    .options = options,
    .examples = "hrtfrig sweep -o series.wav --count 12 --gap 6",
    .run = sweep_run,
    .say = say_result,
};
