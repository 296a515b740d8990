#include "impulse/measurement.h"

#include <stdlib.h>

#include "core/head/interaural.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"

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

void measurement_move_origin(Measurement *measurement, double later_s)
{
    const Sound *response = &measurement->response;
    const double frames = round(later_s * response->rate_hz * 1024) / 1024; /* makes whole frames exact */
    later_s = frames / response->rate_hz;
    measurement->origin_frame += lround(frames);
    measurement->quality.arrival_s -= later_s;
    measurement->zero_s -= later_s;
    for (size_t ear = 0; ear < 2; ear++) {
        measurement->onsets_s[ear] -= later_s;
        signal_delay(sound_channel(response, ear), response->frames, round(frames) - frames);
    }
}

void measurement_scale(const Measurement *measurement, double gain)
{
    for (size_t i = 0; i < 2 * measurement->response.frames; i++)
        measurement->response.samples[i] *= gain;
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
