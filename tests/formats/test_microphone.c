#include <glib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/strings.h"
#include "formats/microphone.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_file.h"

static MicrophoneCurve read_curve(const char *text)
{
    MicrophoneCurve curve;
    Error error;
    if (!microphone_read(scratch_text(text), &curve, &error))
        fail_msg("%s\ngave: %s", text, error.message);
    return curve;
}

TEST(every_makers_style_gives_the_same_curve)
{
    static const char *const texts[] = {
        ("\"Sens Factor =-1.5dB, AGain =18dB, SERNO: 7000000\"\r\n\"Auto-generated 90-degree calibration "
         "file\"\r\n"
         "20.000\t-1.5000\r\n1000.000\t0.0000\r\n"),
        "*1000Hz\t-38.5\n\n20.00\t-1.5\n1000.00\t0.0\n",
        "* Measurement data\n* Freq(Hz) SPL(dB) Phase(degrees)\n20.000, -1.500, 0\n1000.000, 0.000, 0\n",
        ("M30 serial 1234\nSensitivity 34.1 mV/Pa\n  Freq    Mag    Phase\n  20.0  -1.50  0.0\n 1000.0  0.00 "
         " "
         "0.0\nEnd of data"),
        "\"Hz\"  \"Data\"\n20 -1.5\n1000 0",
        "; comment\n20 Hz -1.5 dB\n1 kHz 0 dB",
        "Me\xDFmikrofon, 20 \xB0\x81\nFrequency (kHz);Level;Phase (\xB0)\n0,02;-1,5;0\n1;0;0",
        "Freq Hz  Level dB\n20 -1.5\n1000 0",
        "Pegel (dB);Frequenz (Hz)\n0;1.000\n-1,5;20",
        "Frequency (kHz),Gain\n0.02,-1.5\n1,0",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        SCOPED(microphone_free) MicrophoneCurve curve = read_curve(texts[i]);
        if (curve.count != 2 || curve.phase_deg || curve.frequency_hz[0] != 20 ||
            curve.frequency_hz[1] != 1000 || curve.level_db[0] != -1.5 || curve.level_db[1] != 0)
            fail_msg("misread: %s", texts[i]);
    }
}

TEST(refusals_name_the_line_and_the_cause)
{
    static const Refusal cases[] = {
        {"20 0\n1000 0\n20 1\n2000 1", "line 3:", "out of order"},
        {"Serial 7\n20 \x96 1.5\n100 0\n1000 0", "line 2:", "UTF-8"},
        {"1000 0", "line 1:", "only one"},
        {"0.02 0\n20 1", "line 2:", "kilohertz"},
        {"20 0\n100 x\n1000 0", "line 2:", "no number"},
        {"20 0 5\n1000 0", "line 2:", "cells"},
        {"0 20\n1 1000", "line 2:", "level"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        MicrophoneCurve curve;
        Error error;
        assert_refused(microphone_read(scratch_text(cases[i].text), &curve, &error), &error, cases[i]);
    }
}

TEST(a_stored_copy_opens_in_the_encoding_that_it_came_in)
{
    static const char *const encodings[] = {"UTF-8",    "WINDOWS-1252", "UTF-16",
                                            "UTF-16LE", "UTF-16BE",     "UTF-32"};
    for (size_t i = 0; i < COUNT_OF(encodings); i++) {
        size_t size;
        g_autofree char *bytes = g_convert("Meßmikrofon\r\n20\t–1,5\r\n1000\t0\r\nGrüße", -1, encodings[i],
                                           "UTF-8", NULL, &size, NULL);
        const char *path = scratch_file(bytes, size);
        SCOPED(microphone_free) MicrophoneCurve curve = {0}, copy = {0};
        Error error;
        assert_int_equal(microphone_read(path, &curve, &error), i == 0);
        assert_true(microphone_read_copy(path, &copy, &error));
        assert_int_equal(copy.count, 2);
        assert_near(copy.level_db[0], -1.5, 0);
    }
}

enum { SIZE = 4800, RATE_HZ = 48000 };

TEST(interpolates_over_octaves_and_across_the_phase_wrap)
{
    SCOPED(microphone_free) MicrophoneCurve curve = read_curve("100 -6 170\n400 2 -150");
    OWNED Complex *spectrum = NEW(Complex, fft_bins(SIZE));
    microphone_spectrum(&curve, RATE_HZ, SIZE, spectrum);
    assert_near(gain_to_db(cabs(spectrum[20])), -2, 1e-9);
    assert_near(degrees(carg(spectrum[20])), -170, 1e-9);
    assert_near(gain_to_db(cabs(spectrum[0])), -6, 1e-9);
    assert_near(gain_to_db(cabs(spectrum[SIZE / 2])), 2, 1e-9);
}

/* 1 - 0.5/z has its zero inside the unit circle, so its level implies its phase. */
static Complex one_zero(double hz)
{
    return 1 - 0.5 * cexp(-2 * M_PI * I * hz / RATE_HZ);
}

TEST(a_curve_without_phase_is_minimum_phase)
{
    OWNED char *text = NULL;
    for (int hz = 0; hz <= RATE_HZ / 2; hz += 50)
        string_append(&text, "%d %.6f\n", hz, gain_to_db(cabs(one_zero(hz))));
    SCOPED(microphone_free) MicrophoneCurve curve = read_curve(text);
    OWNED Complex *spectrum = NEW(Complex, fft_bins(SIZE));
    microphone_spectrum(&curve, RATE_HZ, SIZE, spectrum);
    for (int bin = 0; bin <= SIZE / 2; bin++)
        assert_near(cabs(spectrum[bin] - one_zero(10.0 * bin)), 0, 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_makers_style_gives_the_same_curve),
        cmocka_unit_test(a_stored_copy_opens_in_the_encoding_that_it_came_in),
        cmocka_unit_test(refusals_name_the_line_and_the_cause),
        cmocka_unit_test(interpolates_over_octaves_and_across_the_phase_wrap),
        cmocka_unit_test(a_curve_without_phase_is_minimum_phase),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
