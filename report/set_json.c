#include "report/set_json.h"

#include <stdint.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/cues.h"
#include "core/signal/fft.h"
#include "formats/json.h"
#include "process/loudness.h"
#include "report/excerpt.h"

enum { PHASE_LOW_HZ = 200, PHASE_HIGH_HZ = 1500, PHASE_STEP_HZ = 50 };

/* RFC 4648, without the padding, which browsers do not need. */
static json_t *base64_json(const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    OWNED char *text = NEW(char, (size / 3 + 1) * 4);
    for (size_t i = 0, at = 0; i < size; i += 3) {
        const uint32_t group =
            bytes[i] << 16 | (i + 1 < size ? bytes[i + 1] << 8 : 0) | (i + 2 < size ? bytes[i + 2] : 0);
        for (int shift = 18; shift >= 0; shift -= 6)
            text[at++] = digits[group >> shift & 63];
    }
    return json_stringn_nocheck(text, (4 * size + 2) / 3);
}

/* Each response fills the 16 bits by itself, so that the far ear is as exact as the near one. */
static void add_samples(json_t *object, const HrirSet *set)
{
    const size_t size = set->count * EARS * set->taps * sizeof(int16_t);
    OWNED uint8_t *bytes = NEW(uint8_t, size);
    uint8_t *next = bytes;
    json_t *steps = json_add_array(object, "steps");
    for (size_t i = 0; i < set->count * EARS; i++) {
        const double *response = hrir(set, i / EARS, i % EARS);
        const double step = peak_height(response, set->taps) / INT16_MAX;
        json_array_append_new(steps, json_from_number(step));
        for (size_t n = 0; n < set->taps; n++) {
            const uint16_t word = (uint16_t)(isnormal(step) ? lrint(response[n] / step) : 0);
            *next++ = word & 0xff;
            *next++ = word >> 8;
        }
    }
    json_object_set_new(object, "samples", base64_json(bytes, size));
}

/* The delay that fits the interaural phase where hearing uses it: the peak of the whitened cross-correlation.
 * The envelopes and the onsets of core/signal/cues.h jump where the far ear is weak, which would look like a
 * fault in a curve. */
static double phase_delay_us(const HrirSet *set, size_t row)
{
    const size_t size = fft_size(max_size(2 * set->taps, (size_t)(set->rate_hz / PHASE_STEP_HZ)));
    const size_t bins = fft_bins(size);
    OWNED Complex *left = NEW(Complex, bins), *right = NEW(Complex, bins);
    fft_forward(hrir(set, row, EAR_LEFT), set->taps, size, left);
    fft_forward(hrir(set, row, EAR_RIGHT), set->taps, size, right);
    for (size_t k = 0; k < bins; k++) {
        const double frequency_hz = k * set->rate_hz / size;
        const Complex cross = left[k] * conj(right[k]);
        const bool used = frequency_hz >= PHASE_LOW_HZ && frequency_hz <= PHASE_HIGH_HZ && cross != 0;
        left[k] = used ? cross / cabs(cross) : 0;
    }
    OWNED double *correlation = NEW(double, size);
    fft_inverse(left, size, correlation, size);
    return 1e6 * circular_peak_lag(correlation, size) / set->rate_hz;
}

static void add_planes(json_t *object, const HrirSet *set)
{
    static const char *const names[] = {"horizontal", "median"};
    OWNED double *itd_us = NEW(double, set->count);
    for (size_t i = 0; i < set->count; i++)
        itd_us[i] = NAN;
    for (Plane plane = PLANE_HORIZONTAL; plane <= PLANE_MEDIAN; plane++) {
        size_t rows[PLANE_POINTS];
        plane_rows(set, plane, rows);
        json_t *array = json_add_array(object, names[plane]);
        for (size_t point = 0; point < PLANE_POINTS; point++) {
            const size_t row = rows[point];
            json_array_append_new(array, row == NO_ROW ? json_null() : json_integer((json_int_t)row));
            if (plane == PLANE_HORIZONTAL && row != NO_ROW && isnan(itd_us[row]))
                itd_us[row] = phase_delay_us(set, row);
        }
    }
    json_object_set_new(object, "itd_us", json_from_numbers(itd_us, set->count));
    json_set_count(object, "reach_deg", PLANE_REACH_DEG);
}

static void add_directions(json_t *object, const HrirSet *set)
{
    json_t *azimuths = json_add_array(object, "azimuth_deg");
    json_t *elevations = json_add_array(object, "elevation_deg");
    json_t *ilds = json_add_array(object, "ild_db");
    json_t *loudnesses = json_add_array(object, "loudness_db");
    OWNED Loudness *loudness = loudness_of(set, NOISE_PINK);
    for (size_t i = 0; i < set->count; i++) {
        const double ild_db = cue_ild_db(hrir(set, i, EAR_LEFT), hrir(set, i, EAR_RIGHT), set->taps);
        json_array_append_new(azimuths, json_from_number(set->directions[i].azimuth_deg));
        json_array_append_new(elevations, json_from_number(set->directions[i].elevation_deg));
        json_array_append_new(ilds, json_from_number(ild_db));
        json_array_append_new(loudnesses, json_from_number(loudness[i].both_db));
    }
    if (set->expected_error_db)
        json_object_set_new(object, "expected_error_db",
                            json_from_numbers(set->expected_error_db, set->count));
}

json_t *set_json(const HrirSet *set, size_t most_samples)
{
    SCOPED(excerpt_free) Excerpt excerpt = excerpt_of(set, most_samples);
    json_t *object = json_object(), *whole = json_add_object(object, "whole");
    json_set_count(whole, "directions", set->count);
    json_set_count(whole, "taps", set->taps);
    json_set_count(whole, "first_tap", excerpt.first_tap);
    json_set_number(whole, "cut_share", excerpt.cut_share);
    json_set_number(whole, "gap_deg", excerpt.gap_deg);
    json_set_number(object, "rate_hz", set->rate_hz);
    json_set_count(object, "taps", excerpt.set.taps);
    json_set_number(object, "distance_m", median(set->distances_m, set->count));
    add_directions(object, &excerpt.set);
    add_planes(object, &excerpt.set);
    add_samples(object, &excerpt.set);
    return object;
}
