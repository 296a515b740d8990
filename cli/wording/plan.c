#include "cli/wording/wording.h"
#include "core/memory.h"
#include "core/quoting.h"

static void say_directions(const json_t *plan)
{
    enum { SHOWN = 30 };
    const size_t count = json_array_size(json_object_get(plan, "plan"));
    const size_t shown = count <= SHOWN + 10 || output_mode().verbose ? count : SHOWN;
    say("%9s %8s %10s %10s  %s\n", "direction", "azimuth", "elevation", "turntable", "loudspeaker");
    for (size_t i = 0; i < shown; i++)
        say_fields(item_of(plan, "plan", i), "{direction:9.0f} {azimuth_deg:7.1f}° {elevation_deg:9.1f}° "
                                             "{turntable_deg:9.1f}°  {loudspeaker}\n");
    if (shown < count)
        say("%9s and %zu more, which --verbose lists\n", "", count - shown);
}

static void say_cost(const json_t *plan)
{
    const bool turning = has_field(plan, "turning_s");
    say_fields(plan, "\nSubject:    {subject}\nPlan:       {planned_directions} directions in {takes} takes");
    if (turning)
        say(", while the table keeps turning at %.2g°/s for %s", json_get_number(plan, "speed_deg_s"),
            duration_of(plan, "turning_s").text);
    else
        say_if(plan, "turns", ", with {turns} turns of the table and {travel_deg:.0f}° of travel");
    say_fields(plan,
               "\nSweep:      {low_hz} Hz to {high_hz*0.001} kHz in {sweep_s:.2f} s at {level_dbfs} dBFS");
    say_if(plan, "overlap", ", overlapping every {overlap_step_s*1000:.0f} ms");
    say_if(plan, "sweep_awaits_reference", "; a reference will fit it to the room");
    say("\nDuration:   about %s, ", duration_of(plan, "duration_s").text);
    const bool rises = json_get_number(plan, "seated_s") < json_get_number(plan, "duration_s");
    say("%s of it seated, without retakes", rises ? duration_of(plan, "seated_s").text : "all");
    if (turning)
        say("; stepping would take %s", duration_of(plan, "stepping_s").text);
    say("\n");
}

static void say_forecast(const json_t *target)
{
    const json_t *usual = json_object_get(target, "usual"), *hard = json_object_get(target, "hard");
    say_fields(target, "Target:     {target_db} dB, ");
    if (json_is_null(usual)) {
        say("so expect the whole plan to be measured\n");
        return;
    }
    say("which a usual head meets after about %.0f directions and %s,\n",
        json_get_number(usual, "directions"), duration_of(usual, "duration_s").text);
    if (json_is_null(hard))
        say("            while one that is hard to predict may not meet it at all\n");
    else
        say("            and one that is hard to predict after %.0f and %s\n",
            json_get_number(hard, "directions"), duration_of(hard, "duration_s").text);
}

static void say_calibration(const json_t *plan)
{
    const bool simulated = has_field(plan, "simulated");
    OWNED char *config = quoted_for_shell(json_get_text(plan, "input"));
    if (has_field(plan, "reference_date"))
        say_fields(plan, "Reference:  of {reference_date} UTC\n");
    else if (simulated)
        say("Reference:  none yet; a simulated session takes its own\n");
    else
        say("Reference:  none yet; run `hrtfrig calibrate reference %s`\n", config);
    if (has_field(plan, "centre_dba"))
        say_fields(plan, "Level:      up to {centre_dba:.0f} dB(A) at the head's centre, and about "
                         "{ear_dba:.0f} at the facing ear\n"
                         "Noise dose: {dose_percent:.2g}% of a working day's allowance\n");
    else
        say("Level:      not calibrated; run `hrtfrig calibrate level %s%s`\n", config,
            simulated ? " --simulate" : "");
}

static void say_loudspeakers_drift(const json_t *plan)
{
    const json_t *row;
    say_if(plan, "drift",
           "\nEach loudspeaker against the first reference, of {first_reference_date} UTC:\n"
           "   level   treble     delay\n");
    for (size_t i = 0; (row = item_of(plan, "drift", i)); i++) {
        say_fields(row, "{level_db:+5.1f} dB {treble_db:+5.1f} dB {delay_s*1000:+6.2f} ms  {loudspeaker}");
        say(has_field(row, "findings") ? "  (changed)\n" : "\n");
    }
    say_if(plan, "drift", "\n");
}

void say_plan(const json_t *plan)
{
    if (has_field(plan, "free_head"))
        say("Tones guide the subject, whose poses give the directions.\n");
    else if (has_field(plan, "chair_turns"))
        say_fields(plan, "Tones lead the subject through {chair_turns} turn{chair_turns:plural} of the "
                         "chair, and the sound gives the azimuths.\n");
    else
        say_directions(plan);
    say_cost(plan);
    if (has_field(plan, "target"))
        say_forecast(json_object_get(plan, "target"));
    say_calibration(plan);
    say_loudspeakers_drift(plan);
}

void say_devices(const json_t *devices)
{
    say_if(devices, "audio", "Audio:      {audio}\n");
    say_if(devices, "switch", "Switch:     {switch}\n");
    say_if(devices, "turntable", "Turntable:  {turntable}\n");
    say_if(devices, "tracker", "Tracker:    {tracker}\n");
}
