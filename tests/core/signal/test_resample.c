#include "core/memory.h"
#include "core/signal/resample.h"
#include "tests/support/unit.h"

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
        cmocka_unit_test(a_set_keeps_its_gain_its_timing_and_its_labels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
