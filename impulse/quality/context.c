#include "impulse/quality/context.h"

#include "core/number.h"

/* On real heads the signs of the cues hold from about 13 degrees off the median plane; their sizes do not. */
#define CLEARLY_ASIDE_DEG 20.0

/* In the lowest octave, shoulders and early echoes add up to 7 dB to a direction, but take only 5 dB from it.
 */
#define QUIETER_TOLERANCE_DB (LEVEL_TOLERANCE_DB - 2)

enum { QUORUM = 3 };

static double lateral_deg(Direction direction)
{
    return degrees(asin(clamp(direction_vector(direction).y, -1, 1)));
}

bool direction_is_aside(Direction direction)
{
    return fabs(lateral_deg(direction)) >= CLEARLY_ASIDE_DEG;
}

bool side_would_fail(Direction planned, Direction heard)
{
    const double planned_deg = lateral_deg(planned),
                 heard_deg = copysign(1, planned_deg) * lateral_deg(heard);
    if (fabs(planned_deg) < 5)
        return fabs(heard_deg) > 65;
    return fabs(planned_deg) >= 45 ? heard_deg < 5 : direction_is_aside(planned) && heard_deg < -15;
}

/* Such a sound may have come round the seat and the legs, late and weak. */
static bool is_from_below(const Measurement *measurement)
{
    return measurement->direction.elevation_deg < -60;
}

static bool cues_contradict(Direction direction, double itd_s, double ild_db)
{
    const double aside_deg = lateral_deg(direction), left_lead_s = -itd_s;
    if (fabs(aside_deg) < 5)
        return fabs(left_lead_s) > 450e-6 && copysign(1, left_lead_s) * ild_db > 8;
    const double side = copysign(1, aside_deg);
    /* As when the table never turns. A near wall and unlike microphones give even a central source some dB.
     */
    if (fabs(aside_deg) >= 45 && side * left_lead_s < 100e-6 && side * ild_db < 6)
        return true;
    /* The delay's estimate jumps now and then, so the level must not speak clearly against it. */
    return fabs(aside_deg) >= CLEARLY_ASIDE_DEG && side * left_lead_s < -60e-6 && side * ild_db < 1.5;
}

/* No head shades the lowest band by anything near this much. */
static bool is_dead(const Observation *seen, size_t ear)
{
    return seen->ear_low_db[ear] < seen->ear_low_db[1 - ear] - 25;
}

bool has_dead_ear(const Observation *seen)
{
    for (size_t ear = 0; ear < 2; ear++)
        if (is_dead(seen, ear) && seen->ear_snr_db[1 - ear] > LEAST_SNR_DB)
            return true;
    return false;
}

static Fault find_silence(const Observation *seen, const Source *source)
{
    const double expected_db = source_has_reference(source) ? source->reference.level_db : -INFINITY;
    if (fmax(seen->ear_snr_db[0], seen->ear_snr_db[1]) < 10 || seen->gain_db < expected_db - 35)
        return FAULT_SILENT_LOUDSPEAKER;
    for (size_t ear = 0; ear < 2; ear++)
        if (is_dead(seen, ear) || (seen->ear_snr_db[ear] < 3 && seen->ear_snr_db[1 - ear] > 30))
            return ear ? FAULT_SILENT_RIGHT : FAULT_SILENT_LEFT;
    return FAULT_NONE;
}

bool arrival_fits(const QualityContext *context, const Measurement *measurement)
{
    const Source *source = measurement->source;
    const double common_s = context->lateness_s.value;
    double late_s = measurement_lateness_s(measurement);
    if (is_from_below(measurement) && late_s > common_s)
        late_s = fmax(late_s - 0.002, common_s);
    if (context->head_absent)
        return true;
    if (source->reference.same_clock && fabs(late_s) > 0.0015)
        return false;
    /* Arrivals at real heads spread over 0.9 ms. A table is less exact than a reference, and may give no
     * distances. */
    const double tolerance_s = source_has_reference(source) ? 0.001 : source->distance_known ? 0.002 : 0.004;
    return context->lateness_s.voters < QUORUM || fabs(late_s - common_s) <= tolerance_s;
}

double measurement_level_db(const Measurement *measurement)
{
    return measurement->quality.low_db - measurement->source->reference.level_db;
}

bool level_fits(const QualityContext *context, const Measurement *measurement)
{
    const double louder_db = measurement_level_db(measurement) - context->level_db.value;
    return !source_has_reference(measurement->source) || context->level_db.voters < QUORUM ||
           (louder_db < LEVEL_TOLERANCE_DB &&
            (louder_db > -QUIETER_TOLERANCE_DB || is_from_below(measurement)));
}

static bool side_fits(const Measurement *measurement, const Observation *seen)
{
    const double ild_db =
        seen->ear_gain_db[0] - seen->ear_gain_db[1] - measurement->source->reference.balance_db;
    return !cues_contradict(measurement->direction, measurement_itd_s(measurement), ild_db);
}

Fault fault_in_context(const QualityContext *context, const Measurement *measurement, const Observation *seen)
{
    const Fault silence = find_silence(seen, measurement->source);
    if (silence != FAULT_NONE)
        return silence;
    if (seen->snr_db < LEAST_SNR_DB)
        return FAULT_NOISE;
    if (!context->head_absent && !side_fits(measurement, seen))
        return FAULT_WRONG_SIDE;
    if (!context->repeat_check && !arrival_fits(context, measurement))
        return FAULT_ARRIVAL;
    if (!context->repeat_check && !level_fits(context, measurement))
        return FAULT_LEVEL;
    /* Noise comes last, so that a take which has it can be accepted later on that ground alone. */
    return seen->snr_db < context->min_snr_db ? FAULT_NOISE : FAULT_NONE;
}
