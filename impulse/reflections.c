/* Without a reference, the reflection is sought in the median of a loudspeaker's takes, since the room
 * stays while the subject turns. An echo after 1.1 ms must be stronger than those of a pinna, a
 * shoulder or a knee. In one take that means 17.5 dB under the direct sound, and with many takes or after
 * 4.5 ms a few dB less. An early echo in the mids alone must reach −10 dB, unless the take shows later
 * ones too. From more than 50° below, where the body is in the way, only echoes after 4.5 ms count. */
#include "impulse/reflections.h"

#include "core/number.h"

#define CABINET_S 0.0009 /* by then a loudspeaker's edges have echoed */
#define SHOULDERS_S 0.0011
#define KNEES_S 0.0045 /* the last of the body's echoes */
#define LATEST_S 0.06
#define PULSE_S 0.00015 /* half the length of an echo's peak */
#define RISE_DB 6.0     /* over the quiet before it */
#define UNMISTAKABLE_DB (-10.0)
#define HIGHS_ENERGY_DB (-27.0) /* of the room, that a longer window may let in at high frequencies */

typedef struct {
    const Echogram *echogram;
    EchoBand band;
    bool lively; /* there are echoes too late for a body */
} Search;

/* The levels are those that the heads of SONICOM, HUTUBS, ARI and KEMAR stay under. Where the take shows a
 * room anyway, missing a reflection is the likelier and the worse mistake. */
static double body_level_db(const Search *search, double time_s)
{
    const Echogram *echogram = search->echogram;
    const double evened_db = 5 * (1 - 1 / sqrt((double)echogram->take_count));
    if (time_s > KNEES_S)
        return -20 - evened_db;
    if (echogram->from_below)
        return INFINITY;
    return (search->band == ECHO_HIGHS || search->lively ? -17.5 : UNMISTAKABLE_DB) - evened_db;
}

/* A weak echo that comes very early harms less than the window that would shut it out. */
static double least_level_db(const Search *search, double time_s)
{
    return search->echogram->take_count ? body_level_db(search, time_s) : fmax(-18 - 6000 * time_s, -30);
}

static double noise_db(const Echogram *echogram, EchoBand band)
{
    return echogram_peak_db(echogram, band, -0.009, -0.003);
}

static double first_echo_s(const Search *search)
{
    const Echogram *echogram = search->echogram;
    const double rate_hz = echogram->power.rate_hz, floor_db = noise_db(echogram, search->band) + RISE_DB;
    const double earliest_s = echogram->take_count ? SHOULDERS_S : CABINET_S;
    const size_t end = (size_t)(fmin(echogram_end_s(echogram), LATEST_S) * rate_hz);
    double quietest_db = 0;
    for (size_t frame = 0; frame < end; frame++) {
        const double time_s = (double)frame / rate_hz;
        const double level_db = echogram_peak_db(echogram, search->band, time_s, time_s);
        const double around_db = echogram_peak_db(echogram, search->band, time_s - PULSE_S, time_s + PULSE_S);
        quietest_db = fmin(quietest_db, around_db);
        const bool stands_out =
            level_db > quietest_db + RISE_DB || (!echogram->take_count && level_db > UNMISTAKABLE_DB);
        if (time_s >= earliest_s && level_db >= around_db && stands_out &&
            level_db > fmax(least_level_db(search, time_s), floor_db))
            return time_s;
    }
    return NAN;
}

/* In the heads of SONICOM, HUTUBS, KU 100 and KEMAR, the early peak stays under -6 dB in any one response,
 * and under -13 dB in the median of a ring. */
static bool has_strong_early_echo(const Echogram *echogram)
{
    const double least_db =
        echogram->take_count ? -14 + 8 / sqrt((double)echogram->take_count) : UNMISTAKABLE_DB;
    return !echogram->from_below && echogram->early.level_db > least_db;
}

/* When the highs that came since the first reflection have added up to too much. */
static double highs_spoilt_s(const Echogram *echogram, double first_s)
{
    const double step_s = PULSE_S / 3, from_s = first_s - 2 * PULSE_S;
    for (int step = 0; first_s + step * step_s < 2 * KNEES_S; step++)
        if (echogram_energy_db(echogram, ECHO_HIGHS, from_s, first_s + step * step_s) > HIGHS_ENERGY_DB)
            return first_s + step * step_s;
    return NAN;
}

Reflections reflections_find(const Echogram *echogram)
{
    Reflections found = {NAN, NAN, echogram->power.frames && !echogram->take_count};
    if (!echogram->power.frames)
        return found;
    const double late_db = echogram_peak_db(echogram, ECHO_MIDS, KNEES_S + 0.001, echogram_end_s(echogram));
    const bool lively = late_db > fmax(-22, noise_db(echogram, ECHO_MIDS) + RISE_DB);
    found.strong = has_strong_early_echo(echogram);
    found.first_s = found.strong ? echogram->early.time_s : NAN;
    for (EchoBand band = 0; band < ECHO_BANDS; band++)
        found.first_s = fmin(found.first_s, first_echo_s(&(Search){echogram, band, lively}));
    found.first_high_s = highs_spoilt_s(echogram, found.first_s);
    return found;
}
