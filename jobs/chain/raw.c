#include "jobs/chain/raw.h"

#include <math.h>

#include "calibration/apply/stretch.h"
#include "core/memory.h"

#define LEAD_S 0.002

static void describe(const Attributes *measured, Attributes *raw)
{
    static const char *const kept[] = {"Origin",     "Simulated",    "Sweep",
                                       "ClockDrift", "RecordedRate", "CommonDelay",
                                       "Takes",      "Geometry",     "DirectionError"};
    static const char *const undone[] = {"Equalisation", "Window", "LowExtension", "MicrophoneCorrection"};
    for (size_t i = 0; i < COUNT_OF(kept); i++)
        if (attributes_get(measured, kept[i]))
            attributes_set(raw, kept[i], "%s", attributes_get(measured, kept[i]));
    for (size_t i = 0; i < COUNT_OF(undone); i++)
        attributes_set(raw, undone[i], "none");
    attributes_set(raw, "Comment",
                   "Raw: the loudspeakers, the microphones and the room are in these responses.");
}

HrirSet raw_responses(const Measurements *good, const HrirSet *measured)
{
    const double rate_hz = good->items[0].response.rate_hz;
    double first_s = INFINITY, last_s = -INFINITY;
    for (size_t i = 0; i < good->count; i++) {
        first_s = fmin(first_s, good->items[i].quality.arrival_s - LEAD_S);
        last_s = fmax(last_s, good->items[i].quality.arrival_s + STRETCH_REACH_S);
    }
    HrirSet raw = hrir_set_new(good->count, (size_t)((last_s - first_s) * rate_hz), rate_hz);
    for (size_t row = 0; row < raw.count; row++) {
        const Measurement *measurement = &good->items[row];
        const long start = measurement->origin_frame + lround(first_s * rate_hz);
        const long end = (long)measurement->response.frames;
        raw.directions[row] = measurement->direction;
        raw.distances_m[row] = measurement->source->distance_m;
        for (size_t ear = 0; ear < EARS; ear++)
            for (long frame = start > 0 ? start : 0; frame < end && frame - start < (long)raw.taps; frame++)
                hrir(&raw, row, ear)[frame - start] = sound_channel(&measurement->response, ear)[frame];
    }
    describe(&measured->attributes, &raw.attributes);
    return raw;
}
