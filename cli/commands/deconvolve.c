#include "cli/command.h"
#include "cli/wording/wording.h"

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    const json_t *channel;
    say("%7s %12s %13s %11s\n", "channel", "arrival", "peak to noise", "distortion");
    for (size_t i = 0; (channel = item_of(result, "channels", i)); i++) {
        if (!has_field(channel, "peak_frame"))
            continue;
        say_fields(channel, "{channel:7.0f} {arrival_s*1000:9.3f} ms {peak_to_noise_db:10.1f} dB");
        say_fields(channel, has_field(channel, "distortion_percent")
                                ? " {distortion_percent:10.2f}%\n"
                                : "  unknown: the sweep is not exponential\n");
    }
    say_fields(result, "{output}: {duration_s:.2f} s of response, valid from {low_hz:.0f} Hz to "
                       "{valid_to_hz*0.001:.1f} kHz\n");
    say_drift(result);
}

static const Option options[] = {
    {"sweep", "SWEEP.wav", "the sweep that was played, from any tool", true},
    {"output", "IR.wav", "the impulse responses, a channel for each of the recording's", true},
    {0},
};

const Command command_deconvolve = {
    .name = "deconvolve",
    .operands = "RECORDING.wav",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "turn a sweep recording that was made elsewhere into impulse responses",
    .details =
        "Both files may have any format that libsndfile reads, and any rate. A second clock's drift is "
        "undone, and repeats are averaged. All channels keep one time axis and one gain, so the delays "
        "between them stay. The exit status is 3 where a channel is clipped, or frames were lost.",
    .options = options,
    .examples = "hrtfrig deconvolve session/takes/00001.wav --sweep session/sweep.wav -o ir.wav",
    .run = deconvolve_run,
    .say = say_result,
};
