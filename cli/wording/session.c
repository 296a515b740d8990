#include <math.h>

#include "cli/wording/wording.h"

enum { SPOTS_SAID = 4 }; /* the JSON has them all */

void say_drift(const json_t *result)
{
    const double drift_ppm = json_get_number(result, "drift_ppm");
    if (!has_field(result, "drift_sought"))
        return;
    if (isnan(drift_ppm))
        say("Any drift between the player's clock and the recorder's is too small to tell from the "
            "loudspeaker's own phase, and stays in.\n");
    else if (fabs(drift_ppm) >= 1)
        say("The recorder's clock was %.0f ppm %s than the player's. That drift is undone.\n",
            fabs(drift_ppm), drift_ppm > 0 ? "faster" : "slower");
}

void say_imported(const json_t *result)
{
    say_fields(result, "Imported {takes} take{takes:plural} at {recorded_rate_hz} Hz.\n");
    say_drift(result);
}

static void say_spots(const json_t *estimate, const char *list, size_t most, const char *label)
{
    if (has_field(estimate, list))
        say("%s\n", label);
    for (size_t i = 0; i < most && item_of(estimate, list, i); i++)
        say_fields(item_of(estimate, list, i),
                   "  azimuth {azimuth_deg:3.0f}, elevation {elevation_deg:3.0f}: {error_db:.1f} dB\n");
}

void say_estimate(const json_t *result)
{
    const json_t *estimate = json_object_get(result, "estimate");
    say_if(result, "estimate",
           "Expected error at unmeasured directions: {expected_error_db:.1f} dB (log-spectral distance)\n");
    say_if(estimate, "prior_trust", "Trust in the prior: {prior_trust*100:.0f}%\n");
    say_spots(estimate, "worst", SPOTS_SAID, "Least certain around:");
    say_spots(estimate, "contradicted", SIZE_MAX,
              "Contradicted by their neighbours, so worth measuring again:");
}

void say_verdict(const json_t *result)
{
    const json_t *verdict = json_object_get(result, "verdict");
    say_in_tone(field_is(verdict, "grade", "good")  ? TONE_GOOD
                : field_is(verdict, "grade", "bad") ? TONE_BAD
                                                    : TONE_CAUTION,
                json_get_text(verdict, "headline"));
    for (size_t i = 0; item_of(verdict, "reasons", i); i++)
        say("  %-5s  %s\n", json_string_value(item_of(verdict, "kinds", i)),
            json_string_value(item_of(verdict, "reasons", i)));
    say_if(verdict, "commands",
           json_is_true(json_object_get(verdict, "needs_subject"))
               ? "Keep the subject in the rig, see to the causes above, and run:\n"
               : "See to the causes above, and run the one that fits:\n");
    say_each(verdict, "commands", "  {}\n");
}

static void say_placing(const json_t *result)
{
    if (json_get_number(result, "takes") > 1)
        say_if(result, "common_delay", "The delay that is common to both ears was {common_delay}.\n");
    if (has_field(result, "log_offset_s"))
        say("The recording begins at %.1f s of the log. The loudspeaker stood at an elevation of %.0f°, and "
            "the tracker's yaw drifted by %.1f° a minute. The delays between the ears fit that to %.0f µs.\n",
            round(10 * json_get_number(result, "log_offset_s")) / 10 + 0.0,
            round(json_get_number(result, "loudspeaker_elevation_deg")) + 0.0,
            fabs(json_get_number(result, "yaw_drift_deg_min")),
            1e6 * json_get_number(result, "delay_miss_s"));
}

void say_session(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    say_placing(result);
    say("\n");
    say_if(result, "earlier_results_kept",
           "No file was written, and the earlier results in {session} are kept. What follows is not about "
           "them.\n\n");
    say_if(result, "measured",
           "{measured}: {measured_directions} measured direction{measured_directions:plural}, {taps} taps at "
           "{rate_hz} Hz\n");
    say_if(result, "output", "{output}: {directions} directions, fitted by the method {method}\n");
    say_if(result, "report", "{report}: the report, to open in a browser\n\n");
    if (has_field(result, "direction_error_deg"))
        say("The directions were found from %s, and are sure to about %.1f°.\n\n",
            has_field(result, "free_chair") ? "the sound" : "the head's poses",
            json_get_number(result, "direction_error_deg"));
    const json_t *target = json_object_get(result, "target");
    say_if(target, "met",
           "The target of {target_db} dB is met: over the part of the sphere that the plan spans, the error "
           "is about {expected_db:.2f} dB.\n");
    if (has_field(target, "met") && json_get_number(target, "spared_directions") > 0)
        say("%.0f of the %.0f planned directions were not needed.\n",
            json_get_number(target, "spared_directions"), json_get_number(result, "planned_directions"));
    say_estimate(result);
    say_if(result, "estimate", "\n");
    say_verdict(result);
}
