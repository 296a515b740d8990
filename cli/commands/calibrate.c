#include "cli/command.h"
#include "cli/fields.h"

static void say_room(const json_t *result)
{
    const json_t *row;
    say("\n%-14s %10s %7s %7s  %-8s %7s %13s %15s\n", "loudspeaker", "reflection", "level", "path", "surface",
        "window", "measured from", "signal to noise");
    for (size_t i = 0; (row = item_of(result, "loudspeakers", i)); i++) {
        say_fields(row, "{loudspeaker:-14s} ");
        if (has_field(row, "first_reflection_s"))
            say_fields(row, "{first_reflection_s*1000:7.1f} ms {reflection_db:4.0f} dB "
                            "{reflection_path_m:5.2f} m  {surface:-8s}");
        else
            say("%10s%26s", "none", "");
        say_fields(row, " {window_s*1000:4.1f} ms {lowest_measured_hz:10.0f} Hz {snr_db:12.0f} dB\n");
    }
    if (has_field(result, "reflection_s"))
        say_fields(result, "\nThe room's first reflection comes {reflection_s*1000:.1f} ms after the direct "
                           "sound; each loudspeaker's default window ends before its own.\n");
    else
        say("\nNo reflection within 30 dB of the direct sound was found.\n");
    say_fields(result, "The room dies away in {decay_s*1000:.0f} ms. Its noise needs sweeps of "
                       "{needed_sweep_s} s, and yours last {sweep_s} s.\n");
    say(has_field(result, "advice") ? "What would help most:\n" : "The room needs no change.\n");
    say_each(result, "advice", "  {}\n");
}

static void say_reference(const json_t *result)
{
    const json_t *row;
    say("%-14s %8s %9s %8s  %-8s  %-16s %10s\n", "loudspeaker", "delay", "distance", "level", "polarity",
        "usable band", "distortion");
    for (size_t i = 0; (row = item_of(result, "loudspeakers", i)); i++) {
        OWNED char *band = fields_text(row, "{low_hz:.0f} Hz-{high_hz*0.001:.1f} kHz");
        say_fields(row, "{loudspeaker:-14s} {delay_s*1000:5.2f} ms {distance_m:7.2f} m {level_db:5.1f} dB");
        say("  %-8s  %-16s %9.1f%%\n", has_field(row, "inverted") ? "reversed" : "normal", band,
            json_get_number(row, "distortion_percent"));
    }
    if (!has_field(result, "loopback"))
        say("Without a loopback the delays and distances are relative: only their differences are "
            "measured.\n");
    say_room(result);
    say_fields(result, "The reference is saved in {folder}.\n");
}

static void say_level(const json_t *result)
{
    say_fields(result, "0 dBFS is {left_full_scale_db_spl:.1f} dB SPL at the left microphone, and "
                       "{right_full_scale_db_spl:.1f} at the right.\n"
                       "Sweeps at {level_dbfs} dBFS reach {centre_dba:.1f} dB(A) at the head's centre. The "
                       "limit of {limit_dba} dB(A) allows up to {highest_level_dbfs} dBFS.\n"
                       "The level is saved in {folder}. Calibrate again after any change of gain.\n");
}

static void say_headphones(const Request *request, const json_t *result)
{
    say_if(result, "ear_dba",
           "The headphones played at {level_dbfs:.0f} dBFS, which is {ear_dba:.0f} dB(A) at the ears.\n");
    say_if(result, "filter",
           "{output}: the responses of {seatings} seatings\n{filter}: the filter, for --headphones of "
           "`export` and `render`\n");
    if (has_field(result, "filter"))
        say(has_field(result, "session")
                ? "`hrtfrig process` on that session puts them into its report.\n"
                : "Next time, -o SESSION keeps them with their subject, for the report too.\n");
    else
        say_in_tone(TONE_BAD,
                    request_has(request, "output") && !has_field(result, "session")
                        ? "No filter was written. The raw takes are kept, so give -o a new folder next time."
                        : "No filter was written. The raw takes are kept.");
}

static void say_result(const Request *request, const json_t *result)
{
    if (string_same(request->operands.items[0], "level"))
        say_level(result);
    else if (string_same(request->operands.items[0], "headphones"))
        say_headphones(request, result);
    else if (has_field(result, "has_head"))
        say_in_tone(TONE_BAD, "No reference was saved, since it has a head in it.");
    else if (has_field(result, "failed"))
        say_in_tone(TONE_BAD, "No reference was saved, since not every loudspeaker gave a good take.");
    else
        say_reference(result);
}

static const Option options[] = {
    {"simulate", NULL, "use the simulated rig; its calibrations are kept apart from the real ones"},
    {"meter", NULL, "for the level: play a tone, and ask what a sound level meter reads"},
    {"output", "FOLDER",
     "the subject's session, or a new folder, for the headphones' files (default: a new folder in the "
     "[calibration] folder)"},
    {"subject", "NAME", "who wears the headphones, in place of [subject] name"},
    {0},
};

const Command command_calibrate = {
    .name = "calibrate",
    .operands = "reference|level|headphones CONFIG",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "measure the rig itself: its loudspeakers, its sound level, or headphones",
    .details =
        "`level` ties dBFS to dB SPL, from a meter's reading, or the calibrator or the sensitivity under "
        "[microphones], so that "
        "the limit "
        "of 85 dB(A) can be kept. `reference` measures each loudspeaker with the head absent, so that it can "
        "be "
        "divided out. `headphones` measures them on the subject, and writes a filter that flattens them.",
    .options = options,
    .examples = "hrtfrig calibrate reference configs/relay-arc.ini --simulate",
    .run = calibrate_run,
    .say = say_result,
};
