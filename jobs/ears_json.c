#include "jobs/ears_json.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/fft.h"
#include "core/signal/phase.h"
#include "core/signal/smooth.h"
#include "formats/json.h"

enum { POINTS = 64 };

#define LEAD_S 0.001
#define DIRECT_S 0.004 /* with the lead; it ends before most rooms' first reflection */
#define LOWEST_HZ 300.0
#define HIGHEST_HZ 16000.0
#define BALANCE_TOP_HZ 1500.0

static Sound direct_part(const Sound *ears, long arrival_frame)
{
    const size_t lead = (size_t)(LEAD_S * ears->rate_hz);
    const Sound direct = sound_cut(ears, arrival_frame - (long)lead, (size_t)(DIRECT_S * ears->rate_hz));
    for (size_t ear = 0; ear < 2; ear++)
        signal_fade(sound_channel(&direct, ear), direct.frames, lead / 4, lead);
    return direct;
}

void ears_add_responses(const Sound *ears, long arrival_frame, json_t *json)
{
    SCOPED(sound_free) Sound direct = direct_part(ears, arrival_frame);
    json_set_number(json, "step_s", 1 / ears->rate_hz);
    for (size_t ear = 0; ear < 2; ear++)
        json_object_set_new(json, ear ? "right" : "left",
                            json_from_numbers(sound_channel(&direct, ear), direct.frames));
}

static void add_levels(const Sound *ears, long arrival_frame, const double *hz, double sign,
                       double levels_db[2][POINTS])
{
    SCOPED(sound_free) Sound direct = direct_part(ears, arrival_frame);
    const size_t size = fft_size(8 * direct.frames);
    for (size_t ear = 0; ear < 2; ear++) {
        OWNED double *power = smoothed_power(sound_channel(&direct, ear), direct.frames, size, 1.0 / 12);
        for (size_t i = 0; i < POINTS; i++)
            levels_db[ear][i] += sign * power_to_db(power[(size_t)(hz[i] / ears->rate_hz * (double)size)]);
    }
}

double ears_add_spectra(const Sound *ears, long arrival_frame, const Sound *reference, long reference_frame,
                        json_t *json)
{
    const double top_hz = fmin(HIGHEST_HZ, 0.45 * ears->rate_hz);
    double hz[POINTS], levels_db[2][POINTS] = {0}, difference_db = 0;
    for (size_t i = 0; i < POINTS; i++)
        hz[i] = LOWEST_HZ * pow(top_hz / LOWEST_HZ, (double)i / (POINTS - 1));
    add_levels(ears, arrival_frame, hz, 1, levels_db);
    if (reference)
        add_levels(reference, reference_frame, hz, -1, levels_db);
    json_object_set_new(json, "hz", json_from_numbers(hz, POINTS));
    json_object_set_new(json, "left_db", json_from_numbers(levels_db[0], POINTS));
    json_object_set_new(json, "right_db", json_from_numbers(levels_db[1], POINTS));
    size_t count = 0;
    for (; count < POINTS && hz[count] < BALANCE_TOP_HZ; count++)
        difference_db += levels_db[0][count] - levels_db[1][count];
    return difference_db / (double)count;
}
