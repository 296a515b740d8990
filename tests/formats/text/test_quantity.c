#include <stdio.h>

#include "core/memory.h"
#include "core/random.h"
#include "formats/text/quantity.h"
#include "tests/support/refusal.h"

TEST(reads_numbers_as_people_write_them)
{
    static const struct {
        const char *text;
        Unit unit;
        double value;
    } cases[] = {
        {"48 kHz", UNIT_HERTZ, 48000},
        {"44,1KHZ", UNIT_HERTZ, 44100},
        {"44.100 kHz", UNIT_HERTZ, 44100},
        {"48k", UNIT_HERTZ, 48000},
        {"48 000 Hz", UNIT_HERTZ, 48000},
        {"48'000", UNIT_HERTZ, 48000},
        {"1.234,5", UNIT_HERTZ, 1234.5},
        {"1,234.5", UNIT_HERTZ, 1234.5},
        {"4.8000e+04", UNIT_HERTZ, 48000},
        {"48000.000", UNIT_HERTZ, 48000},
        {"500 ms", UNIT_SECONDS, 0.5},
        {"1,500", UNIT_SECONDS, 1.5},
        {"0,250 ms", UNIT_SECONDS, 0.00025},
        {"20 µs", UNIT_SECONDS, 20e-6},
        {"120 cm", UNIT_METRES, 1.2},
        {"5 ft", UNIT_METRES, 1.524},
        {"30°", UNIT_DEGREES, 30},
        {"−22,5 °", UNIT_DEGREES, -22.5},
        {"– 30 deg", UNIT_DEGREES, -30},
        {"1 rad", UNIT_DEGREES, 180 / M_PI},
        {"2 rpm", UNIT_DEGREES_PER_SECOND, 12},
        {"-20 dB FS", UNIT_DECIBELS, -20},
        {"-.5", UNIT_DECIBELS, -0.5},
        {"85 dB(A)", UNIT_DECIBELS, 85},
        {"68 °F", UNIT_CELSIUS, 20},
        {"2 weeks", UNIT_DAYS, 14},
        {"256 samples", UNIT_TAPS, 256},
        {" +3. ", UNIT_NONE, 3},
        {"1.125", UNIT_NONE, 1.125},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double value;
        Error error;
        if (!quantity_parse(cases[i].text, cases[i].unit, &value, &error))
            fail_msg("%s", error.message);
        assert_near(value, cases[i].value, 1e-12 * fabs(cases[i].value));
    }
}

TEST(refuses_what_is_no_frequency)
{
    static const char *const texts[] = {"",          "nan",   "inf", "0x10",    "1e999",
                                        "1e308 kHz", "48 ms", "1 2", "1,2,3",   "1.2.3",
                                        "--3",       "3-",    "1e",  "12 34,5", "48000 Hz Hz"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        double value;
        Error error;
        assert_refused(quantity_parse(texts[i], UNIT_HERTZ, &value, &error), &error,
                       (Refusal){texts[i], texts[i], "'"});
    }
}

TEST(thousands_or_decimals_are_never_guessed)
{
    double value;
    Error error;
    assert_refused(quantity_parse("48,000", UNIT_HERTZ, &value, &error), &error,
                   (Refusal){"48,000", "ambiguous", "48000"});
    assert_refused(quantity_parse("1.000 Hz", UNIT_HERTZ, &value, &error), &error,
                   (Refusal){"1.000", "ambiguous", "1000"});
    assert_refused(quantity_parse("1,500 ms", UNIT_SECONDS, &value, &error), &error,
                   (Refusal){"1,500", "ambiguous", "1500"});
    assert_true(quantity_parse_as("1.000", UNIT_HERTZ, (Notation){.decimal_mark = ','}, &value, &error));
    assert_near(value, 1000, 0);
    assert_true(quantity_parse_as("1.000", UNIT_HERTZ, (Notation){.decimal_mark = '.'}, &value, &error));
    assert_near(value, 1, 0);
}

TEST(any_printed_double_comes_back_exactly)
{
    Random random = {1};
    for (int i = 0; i < 20000; i++) {
        const double original = random_normal(&random) * pow(10, 60 * random_uniform(&random) - 30);
        char text[64];
        snprintf(text, sizeof text, i % 2 ? "%.17g" : "%.17E", original);
        if (i % 3 == 0 && strchr(text, '.'))
            *strchr(text, '.') = ',';
        double value;
        Error error;
        assert_true(quantity_parse(text, UNIT_DEGREES, &value, &error));
        assert_near(value, original, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_numbers_as_people_write_them),
        cmocka_unit_test(refuses_what_is_no_frequency),
        cmocka_unit_test(thousands_or_decimals_are_never_guessed),
        cmocka_unit_test(any_printed_double_comes_back_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
