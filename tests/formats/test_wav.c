#include "core/memory.h"
#include "formats/file.h"
#include "formats/wav.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_file.h"

/* Two frames of 16-bit stereo at 8 kHz: (0.5, -0.5) and (0.25, 0). */
static const char pcm[] = "RIFF\x2C\0\0\0WAVEfmt \x10\0\0\0\1\0\2\0\x40\x1F\0\0\0\x7D\0\0\4\0\x10\0"
                          "data\x08\0\0\0\0\x40\0\xC0\0\x20\0\0";

TEST(integer_samples_have_full_scale_at_one)
{
    SCOPED(sound_free) Sound sound = {0};
    Error error = {0};
    assert_true(wav_read(scratch_file(pcm, sizeof pcm - 1), &sound, &error));
    assert_true(sound.channels == 2 && sound.frames == 2 && sound.rate_hz == 8000);
    assert_memory_equal(sound.samples, ((double[]){0.5, 0.25, -0.5, 0}), 4 * sizeof(double));
}

TEST(floats_come_back_even_above_full_scale_and_carry_no_time_of_day)
{
    SCOPED(sound_free) Sound sound = sound_new(3, 10000, 96000);
    SCOPED(sound_free) Sound read = {0};
    SCOPED(bytes_free) Bytes bytes = {0};
    Error error = {0};
    for (size_t i = 0; i < 30000; i++)
        sound.samples[i] = (float)(3 * sin((double)i));
    assert_true(wav_write(scratch_text(""), &sound, &error) && wav_read(scratch_file_path, &read, &error));
    assert_memory_equal(read.samples, sound.samples, 30000 * sizeof(double));
    assert_true(file_read(scratch_file_path, 1 << 20, &bytes, &error));
    for (size_t i = 0; i < 200; i++)
        assert_memory_not_equal(bytes.data + i, "PEAK", 4);
}

TEST(what_is_no_sound_is_refused)
{
    Sound sound = {0};
    Error error = {0};
    assert_refused(wav_read(scratch_text("azimuth,elevation\n"), &sound, &error), &error,
                   (Refusal){"text", scratch_file_path, "as sound"});
    assert_refused(wav_read(scratch_file(pcm, 44), &sound, &error), &error,
                   (Refusal){"a header alone", scratch_file_path, "no sound"});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integer_samples_have_full_scale_at_one),
        cmocka_unit_test(floats_come_back_even_above_full_scale_and_carry_no_time_of_day),
        cmocka_unit_test(what_is_no_sound_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
