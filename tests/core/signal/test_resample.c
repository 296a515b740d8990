#include "core/memory.h"
#include "core/signal/resample.h"
#include "tests/support/unit.h"

static double tone(size_t frame, double rate_hz)
{
    return sin(2 * M_PI * 9000 * (double)frame / rate_hz);
}

TEST(a_sound_keeps_its_height_and_timing)
{
    static const double rates_hz[] = {22050, 44100, 48000, 96000};
    SCOPED(sound_free) Sound sound = sound_new(2, 4410, 44100);
    for (size_t i = 0; i < sound.frames; i++)
        sound_channel(&sound, 1)[i] = tone(i, sound.rate_hz);
    for (size_t r = 0; r < COUNT_OF(rates_hz); r++) {
        SCOPED(sound_free) Sound result = {0};
        Error error = {0};
        assert_true(sound_resample(&sound, rates_hz[r], &result, &error));
        assert_int_equal(result.frames, rates_hz[r] / 10);
        assert_near(sound_peak(&result, 0), 0, 0);
        for (size_t i = result.frames / 4; i < result.frames / 2; i++)
            assert_near(sound_channel(&result, 1)[i], tone(i, rates_hz[r]), 1e-4);
    }
}

TEST(a_set_keeps_its_gain_its_timing_and_its_labels)
{
    SCOPED(hrir_set_free) HrirSet set = hrir_set_new(70, 400, 48000);
    SCOPED(hrir_set_free) HrirSet result = {0};
    Error error = {0};
    set.expected_error_db = NEW(double, set.count);
    set.expected_error_db[69] = set.distances_m[69] = 3;
    hrir(&set, 69, EAR_RIGHT)[200] = 1;
    assert_true(hrir_set_resample(&set, 96000, &result, &error));
    assert_int_equal(result.taps, 800);
    double sum = 0, moment = 0;
    for (size_t tap = 0; tap < result.taps; tap++) {
        sum += hrir(&result, 69, EAR_RIGHT)[tap];
        moment += hrir(&result, 69, EAR_RIGHT)[tap] * (double)tap;
    }
    assert_near(sum, 1, 1e-4);
    assert_near(moment / sum, 400, 0.01);
    assert_true(result.expected_error_db[69] == 3 && result.distances_m[69] == 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sound_keeps_its_height_and_timing),
        cmocka_unit_test(a_set_keeps_its_gain_its_timing_and_its_labels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
