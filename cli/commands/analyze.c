#include "cli/command.h"
#include "cli/shared_options.h"
#include "cli/wording/wording.h"
#include "core/number.h"

enum { HORIZON_LINES = 12, SPECTRUM_COLUMNS = 12, SPECTRUM_STEP = 3 };

/* The text has octaves and a dozen orders; the JSON has everything. */
static void say_spectrum(const json_t *result, const char *list, const char *alignment, const char *label)
{
    const size_t order = (size_t)json_get_number(result, "order"), step = order / SPECTRUM_COLUMNS + 1;
    const json_t *row;
    say("\nShare of the energy in dB, %s, in orders from\n   Hz", label);
    for (size_t n = 0; n <= order; n += step)
        say("%5zu", n);
    for (size_t k = 1; (row = item_of(result, list, k)); k += SPECTRUM_STEP) {
        say_fields(row, "\n{frequency_hz:5.0f}");
        for (size_t n = 0; n <= order; n += step) {
            double sum = 0;
            for (size_t within = n; within < n + step; within++)
                sum += json_number_value(item_of(json_object_get(row, alignment), "shares", within));
            say("%5ld", lround(fmax(power_to_db(sum), -99)));
        }
    }
    say("\n");
}

static void say_orders(const json_t *result)
{
    const bool on_ring = json_object_get(result, "angular_spectrum") != NULL;
    const char *list = on_ring ? "angular_spectrum" : "spectrum";
    say("\n%s up to order %.0f%s\n", on_ring ? "Angular spectrum of the ring," : "Spherical harmonics",
        json_get_number(result, "order"),
        has_field(result, "regularised") ? " (regularised, since the directions leave a gap)" : "");
    say("Orders that hold 90%% and 99%% of the energy\n   Hz   as measured   ear-aligned  time-aligned\n");
    say_each(result, list,
             "{frequency_hz:5.0f}{plain.order_90:10.0f}{plain.order_99:4.0f}{ear_aligned.order_90:10.0f}{ear_"
             "aligned.order_99:4.0f}{time_aligned.order_90:10.0f}{time_aligned.order_99:4.0f}\n");
    say_spectrum(result, list, "plain", "as measured");
    say_spectrum(result, list, "ear_aligned", "ear-aligned");
}

static void say_horizon(const json_t *result)
{
    const size_t count = json_array_size(json_object_get(result, "horizon"));
    say("\nInteraural cues, and the loudness of white noise%s\n",
        has_field(result, "horizon_is_interpolated") ? " (interpolated)" : "");
    say("azimuth  elevation  ITD (us)  ILD (dB)  loudness (dB)   left  right\n");
    for (size_t i = 0; i < count; i++) {
        const json_t *point = item_of(result, "horizon", i);
        if (i * HORIZON_LINES % count >= HORIZON_LINES)
            continue;
        say_fields(point, "{azimuth_deg:7.0f}{elevation_deg:11.0f}");
        say("%10ld", lround(json_get_number(point, "itd_us")));
        say_fields(point,
                   "{ild_db:10.1f}{loudness_db:15.1f}{left_loudness_db:7.1f}{right_loudness_db:7.1f}\n");
    }
    say_fields(result, "The loudness ranges over {loudness_range_db:.1f} dB\n");
}

static void say_change(const char *label, const json_t *grid, const char *key)
{
    say("%-22s", label);
    say_fields(json_object_get(json_object_get(grid, "loudness"), key),
               "{loudness_change_db:7.1f}{loudness_swing_db:8.1f}{left_swing_db:13.1f}\n");
}

static void say_sparsity(const json_t *grid)
{
    say_fields(grid, "\nThe cost of measuring {directions} directions and fitting order {order}");
    say("%s, in dB\n%34s%29s\n   Hz%s%s\n", has_field(grid, "regularised") ? " (regularised)" : "",
        "as measured", "ear-aligned", "   aliasing truncation  total", "   aliasing truncation  total");
    say_each(grid, "errors",
             "{frequency_hz:5.0f}{plain.aliasing_db:11.1f}{plain.truncation_db:11.1f}{plain.total_db:7.1f}{"
             "ear_aligned.aliasing_db:11.1f}{ear_aligned.truncation_db:11.1f}{ear_aligned.total_db:7.1f}\n");
    say("\nChange in loudness around the horizon, in dB\n%29s%8s%13s\n", "mean", "swing", "left swing");
    say_change("truncation alone", grid, "truncated");
    say_change("this grid, method sh", grid, "plain");
    say_change("this grid, method ear", grid, "ear_aligned");
}

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    say_fields(result, "{directions} directions of {taps} taps at {rate_hz} Hz\n");
    if (has_field(result, "head"))
        say_head("Fitted head", result);
    say_if(result, "head",
           "The line through the ears has a yaw of {head.yaw_deg:.1f} and a roll of {head.roll_deg:.1f} "
           "degrees\n");
    say_orders(result);
    say_horizon(result);
    if (has_field(result, "grid"))
        say_sparsity(json_object_get(result, "grid"));
}

static const Option options[] = {
    {"grid", "GRID", "also print what measuring only this grid would cost"},
    {"order", "N", "of the analysis; with --grid, of the sparse fit (default: chosen from the directions)"},
    OPTIONS_HEAD,
    OPTIONS_READING,
    {0},
};

const Command command_analyze = {
    .name = "analyze",
    .operands = "IN",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "print an HRTF's harmonic spectrum, ears, cues and loudness",
    .details = "It prints where the ears are, the orders that hold 90% and 99% of the energy with and "
               "without alignment, and the interaural delay, level and loudness around the horizon. For a "
               "ring, the spectrum is the angular one. --json has every order and azimuth.\n\n"
               "With --grid, it splits the error of that sparse grid into aliasing and truncation, and "
               "prints how much the loudness would swing as the head turns.",
    .options = options,
    .examples = "hrtfrig analyze kemar.sofa\n"
                "hrtfrig analyze kemar.sofa --grid extremal:4",
    .run = analyze_run,
    .say = say_result,
};
