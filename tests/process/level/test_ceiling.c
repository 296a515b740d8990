#include "tests/support/unit.h"

#include "core/memory.h"
#include "core/number.h"
#include "process/level/ceiling.h"

enum { TAPS = 256, RATE_HZ = 48000 };

/* A Gaussian pulse, which is 60 dB down at 14 kHz. */
static void add_pulse(double *response, double centre)
{
    for (size_t n = 0; n < TAPS; n++)
        response[n] += exp(-pow(((double)n - centre) / 3, 2));
}

static double level_db(const double *response, double low_hz, double high_hz)
{
    double power = 0;
    for (int step = 0; step < 100; step++) {
        const double turn = 2 * M_PI * (low_hz + (high_hz - low_hz) * step / 100) / RATE_HZ;
        double real = 0, imaginary = 0;
        for (size_t n = 0; n < TAPS; n++) {
            real += response[n] * cos(turn * (double)n);
            imaginary += response[n] * sin(turn * (double)n);
        }
        power += (real * real + imaginary * imaginary) / 100;
    }
    return power_to_db(power);
}

/* An echo that the end cuts off leaks into the empty bands, and so does any filter's tail. */
TEST(a_leak_is_removed_without_turning_the_rest_down)
{
    SCOPED(hrir_set_free) HrirSet measured = hrir_set_new(1, TAPS, RATE_HZ);
    for (size_t ear = 0; ear < EARS; ear++)
        add_pulse(hrir(&measured, 0, ear), 40);
    double response[TAPS] = {0};
    add_pulse(response, 40);
    add_pulse(response, TAPS + 1);
    const double loudest_db = level_db(measured.samples, 0, 100), before_db = level_db(response, 200, 2000);
    assert_true(level_db(response, 18000, 22000) > loudest_db - 30);

    SCOPED(thirds_free) Thirds thirds = thirds_new(TAPS, RATE_HZ, 0);
    SCOPED(ceiling_free) Ceiling ceiling = ceiling_new(&thirds, &measured);
    ceiling_apply(&ceiling, &thirds, response);
    assert_true(level_db(response, 18000, 22000) < loudest_db - 50);
    assert_near(level_db(response, 200, 2000), before_db, 0.3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_leak_is_removed_without_turning_the_rest_down)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
