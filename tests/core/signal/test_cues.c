#include "tests/support/unit.h"

#include "core/number.h"
#include "core/signal/cues.h"
#include "core/signal/fft.h"
#include "core/signal/filter.h"

enum { TAPS = 480, RATE_HZ = 48000 };

static void pulse(double centre, double height, double *signal)
{
    for (size_t n = 0; n < TAPS; n++)
        signal[n] = height * exp(-pow(((double)n - centre) / 2, 2));
}

TEST(the_low_pass_has_butterworths_response)
{
    const LowPass filter = butterworth_low_pass(8, 3000, RATE_HZ);
    double response[TAPS] = {1};
    Complex spectrum[TAPS / 2 + 1];
    low_pass_apply(&filter, response, TAPS, response);
    fft_forward(response, TAPS, TAPS, spectrum);
    for (size_t k = 0; k < TAPS / 4; k++) {
        const double ratio = tan(M_PI * (double)k / TAPS) / tan(M_PI * 3000 / RATE_HZ);
        assert_near(complex_power(spectrum[k]), 1 / (1 + pow(ratio, 16)), 1e-9);
    }
}

TEST(an_impulse_begins_where_it_stands)
{
    for (size_t at = 0; at < TAPS; at += TAPS / 3 - 1) {
        double response[TAPS] = {0};
        response[at] = -3;
        assert_near(cue_onset(response, TAPS, RATE_HZ), (double)at, 1e-9);
    }
}

TEST(cues_follow_a_known_delay_and_gain)
{
    double left[TAPS], right[TAPS];
    pulse(100, 1, left);
    pulse(112.4, 0.1, right);
    assert_near(cue_onset(right, TAPS, RATE_HZ) - cue_onset(left, TAPS, RATE_HZ), 12.4, 0.1);
    assert_near(cue_itd_s(left, right, TAPS, RATE_HZ, LAG_WHOLE) * RATE_HZ, -12, 1e-9);
    assert_near(cue_itd_s(left, right, TAPS, RATE_HZ, LAG_FRACTIONAL) * RATE_HZ, -12.4, 0.15);
    assert_near(cue_ild_db(left, right, TAPS), 20, 1e-3);
}

TEST(silence_has_no_cues)
{
    const double silence[TAPS] = {0};
    assert_near(cue_onset(silence, TAPS, RATE_HZ), 0, 0);
    assert_near(cue_itd_s(silence, silence, TAPS, RATE_HZ, LAG_FRACTIONAL), 0, 0);
    assert_near(cue_ild_db(silence, silence, TAPS), 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_low_pass_has_butterworths_response),
        cmocka_unit_test(an_impulse_begins_where_it_stands),
        cmocka_unit_test(cues_follow_a_known_delay_and_gain),
        cmocka_unit_test(silence_has_no_cues),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
