/* Compares each loudspeaker with its row, with the others and with the last calibration. */
#include "calibration/history.h"
#include "calibration/measure/loudspeaker.h"
#include "core/memory.h"
#include "core/number.h"

/* The median by which the delays make the loudspeakers further away than the table says. */
static double common_excess_m(const Reference *reference, const Config *config)
{
    OWNED double *excess_m = NEW(double, reference->count);
    for (size_t i = 0; i < reference->count; i++)
        excess_m[i] = reference->facts[i].delay_s * config_speed_of_sound_m_s(config) -
                      loudspeaker_distance_m(&config->table.rows[i]);
    return median(excess_m, reference->count);
}

double *reference_distances_m(const Reference *reference, const Config *config)
{
    const double unknown_m = reference->has_loopback ? 0 : common_excess_m(reference, config);
    double *distances_m = NEW(double, reference->count);
    for (size_t i = 0; i < reference->count; i++)
        distances_m[i] = reference->facts[i].delay_s * config_speed_of_sound_m_s(config) - unknown_m;
    return distances_m;
}

static void compare_with_row(const Reference *reference, const Config *config, size_t row,
                             StringList *findings)
{
    const double stated_m = config->table.rows[row].distance_m;
    OWNED double *distances_m = reference_distances_m(reference, config);
    /* A delay that several share is an amplifier's, and is no fault of one of them. But no amplifier makes a
     * sound early. */
    const double shared_m =
        reference->has_loopback && reference->count > 2 ? fmax(common_excess_m(reference, config), 0) : 0;
    if (stated_m > 0 && fabs(distances_m[row] - stated_m) > 0.1 &&
        fabs(distances_m[row] - shared_m - stated_m) > 0.1)
        string_list_add(
            findings, "its delay puts it at %.2f m, but the table says %.2f m; check its row and its wiring",
            distances_m[row], stated_m);
}

static void compare_with_others(const Reference *reference, const Config *config, size_t row,
                                StringList *findings)
{
    const LoudspeakerFacts *facts = &reference->facts[row];
    OWNED double *levels_db = NEW(double, reference->count);
    size_t inverted = 0;
    for (size_t i = 0; i < reference->count; i++) {
        levels_db[i] = loudspeaker_level_db(&reference->facts[i]) +
                       gain_to_db(loudspeaker_distance_m(&config->table.rows[i]));
        inverted += reference->facts[i].inverted;
    }
    if (facts->inverted != (2 * inverted > reference->count))
        string_list_add(findings,
                        "its polarity is reversed; the reference makes up for that, but check its wires");
    const double louder_db = levels_db[row] - median(levels_db, reference->count);
    if (fabs(louder_db) > 4)
        string_list_add(findings, "it is %.1f dB %s than the others; check its gain", fabs(louder_db),
                        louder_db > 0 ? "louder" : "quieter");
    if (facts->distortion_percent > 5)
        string_list_add(findings, "it distorts by %.0f%%; lower [sweep] level, or raise start",
                        facts->distortion_percent);
}

void reference_check(const Reference *reference, const Reference *earlier, const Config *config, size_t row,
                     StringList *findings)
{
    compare_with_row(reference, config, row, findings);
    compare_with_others(reference, config, row, findings);
    if (earlier && earlier->count == reference->count)
        loudspeaker_change_findings(loudspeaker_change(reference, earlier, row), "the last calibration",
                                    findings);
}
