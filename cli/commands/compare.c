#include "cli/command.h"
#include "cli/fields.h"
#include "cli/shared_options.h"

enum { BANDS_PER_LINE = 3 }; /* the text has every third band; the JSON has them all */

static void say_measure(const json_t *result, const char *key, const char *label, const char *unit,
                        const char *meaning)
{
    if (has_field(result, key))
        say("  %-15s %8.2f %-2s  %s\n", label, json_get_number(result, key), unit, meaning);
}

static void say_measures(const json_t *result)
{
    say_fields(result, "Over {directions} matched directions:\n");
    say_measure(result, "lsd_db", "lsd", "dB", "log-spectral distance, 20 Hz to 20 kHz");
    say_measure(result, "lsd_fine_db", "lsd_fine", "dB", "the same on four times as many bins");
    say_measure(result, "ild_error_db", "ild", "dB", "error of the interaural level");
    say_measure(result, "itd_error_us", "itd", "us", "error of the interaural delay");
    say_measure(result, "loudness_change_db", "loudness", "dB", "how much louder the second is");
    say_measure(result, "loudness_swing_db", "loudness_swing", "dB", "the range of that over the directions");
    say_fields(json_object_get(result, "worst"), "  The lsd is largest at azimuth {azimuth_deg:.0f}, "
                                                 "elevation {elevation_deg:.0f}: {lsd_db:.2f} dB\n");
    if (json_get_number(result, "unmeasured_directions") < json_get_number(result, "directions"))
        say_fields(result, "Over the {unmeasured_directions} of them that were not measured:\n");
    say_measure(result, "early_db", "early", "dB", "energy before the true onset");
    say_measure(result, "nmse_low_db", "nmse_low", "dB", "complex error, 0.2 to 2 kHz");
    say_measure(result, "nmse_mid_db", "nmse_mid", "dB", "complex error, 2 to 8 kHz");
    say_measure(result, "nmse_high_db", "nmse_high", "dB", "complex error, 8 to 16 kHz");
    say_measure(result, "mse_db", "mse", "dB", "error of the left impulse response");
}

static void say_localisation(const json_t *result)
{
    if (!has_field(result, "own_polar_error_deg"))
        say("Localisation is not predicted: that takes dense directions from front to back, at 32 kHz or "
            "more.\n");
    say_if(result, "own_polar_error_deg",
           "A model's prediction for the owner of the first (Baumgartner et al. 2014):\n"
           "                                         with the second  with their own\n"
           "  quadrant errors (front-back, up-down)  {quadrant_error_percent:11.1f} %   "
           "{own_quadrant_error_percent:11.1f} %\n"
           "  polar error of the other answers       {polar_error_deg:11.1f} deg {own_polar_error_deg:11.1f} "
           "deg\n");
}

static void say_bands(const char *title, const json_t *result, const char *list, size_t step)
{
    say("\n%18s  complex error (dB)  level error (dB)\n", title);
    for (size_t i = step - 1; item_of(result, list, i); i += step)
        say_fields(item_of(result, list, i),
                   "{frequency_hz:18.0f}  {nmse_db:18.1f}  {level_error_db:16.2f}\n");
}

static void say_result(const Request *request, const json_t *result)
{
    const bool in_full = request_has(request, "spectrum");
    say_measures(result);
    say_localisation(result);
    say_bands("Auditory band (Hz)", result, "auditory_bands", in_full ? 1 : BANDS_PER_LINE);
    if (in_full)
        say_bands("Frequency (Hz)", result, "by_frequency", 1);
}

static bool run(const Request *request, Host *host, Result *result, Error *error)
{
    if (request_has(request, "spectrum") && output_mode().json)
        WARN("the JSON always has every frequency, so --spectrum has no effect");
    return compare_run(request, host, result, error);
}

static const Option options[] = {
    {"measured", "GRID", "the directions that OTHER was made from, to leave out of the complex errors"},
    {"tolerance", "DEGREES", "how far apart two directions may lie and still match (default: 0.1)"},
    {"spectrum", NULL, "print every auditory band, and the error at every frequency"},
    OPTION_DISTANCE,
    {0},
};

const Command command_compare = {
    .name = "compare",
    .operands = "TRUTH OTHER",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "measure how far one HRTF lies from another",
    .details = "Directions are matched by position, in any order. OTHER is resampled to the rate of TRUTH, "
               "and the shorter responses are padded. No gain or delay is taken out.\n\n"
               "Without --measured, directions whose responses are the same in both files count as measured.",
    .options = options,
    .examples = "hrtfrig compare session/hrtf.sofa kemar.sofa --tolerance 2",
    .run = run,
    .say = say_result,
};
