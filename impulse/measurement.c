#include "impulse/measurement.h"

#include <stdlib.h>

#include "core/head/interaural.h"
#include "core/memory.h"
#include "core/number.h"

size_t response_origin_frame(double rate_hz)
{
    return (size_t)(RESPONSE_BEFORE_S * rate_hz);
}

void measurement_find_onsets(Measurement *measurement)
{
    const double rate_hz = measurement->response.rate_hz;
    const long arrival = measurement->origin_frame + lround(measurement->quality.arrival_s * rate_hz);
    direct_onsets_s(&measurement->response, arrival, measurement->onsets_s);
    for (size_t ear = 0; ear < 2; ear++)
        measurement->onsets_s[ear] -= (double)measurement->origin_frame / rate_hz;
}

void measurement_trim(Measurement *measurement, double before_s, double after_s)
{
    SCOPED(sound_free) Sound whole = measurement->response;
    const long first =
        measurement->origin_frame + lround((measurement->quality.arrival_s - before_s) * whole.rate_hz);
    measurement->response = sound_cut(&whole, first, (size_t)((before_s + after_s) * whole.rate_hz));
    measurement->origin_frame -= first;
}

void measurement_free(Measurement *measurement)
{
    sound_free(&measurement->response);
}

Measurements measurements_new(size_t count)
{
    return (Measurements){count, NEW(Measurement, count)};
}

void measurements_free(Measurements *measurements)
{
    for (size_t i = 0; i < measurements->count; i++)
        measurement_free(&measurements->items[i]);
    free(measurements->items);
    *measurements = (Measurements){0};
}
