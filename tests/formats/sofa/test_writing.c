#include <mysofa.h>
#include <netcdf.h>

#include "core/memory.h"
#include "formats/sofa/sofa.h"
#include "tests/support/scratch_file.h"
#include "tests/support/unit.h"

static HrirSet numbered_set(size_t count, size_t taps)
{
    HrirSet set = hrir_set_new(count, taps, 48000);
    for (size_t row = 0; row < count; row++)
        set.directions[row] = (Direction){(double)(row % 360), floor((double)row / 360) * 0.6 - 45};
    for (size_t i = 0; i < count * EARS * taps; i++)
        set.samples[i] = sin((double)i);
    return set;
}

static HrirSet written_and_read(const HrirSet *set)
{
    Error error = {0};
    HrirSet read = {0};
    if (!sofa_write(scratch_text(""), set, &error) || !sofa_read(scratch_file_path, 0, &read, &error))
        fail_msg("%s", error.message);
    return read;
}

static void assert_global(const char *name, const char *expected)
{
    char text[256] = "";
    int file;
    assert_int_equal(nc_open(scratch_file_path, NC_NOWRITE, &file), NC_NOERR);
    assert_int_equal(nc_get_att_text(file, NC_GLOBAL, name, text), NC_NOERR);
    nc_close(file);
    assert_string_equal(text, expected);
}

TEST(fifty_thousand_directions_come_back_exactly)
{
    SCOPED(hrir_set_free) HrirSet set = numbered_set(50000, 8);
    set.expected_error_db = NEW(double, set.count);
    set.expected_error_db[49999] = 2.5;
    set.distances_m[7] = 1.9;
    SCOPED(hrir_set_free) HrirSet read = written_and_read(&set);
    assert_int_equal(read.count, set.count);
    assert_memory_equal(read.samples, set.samples, set.count * EARS * set.taps * sizeof(double));
    assert_memory_equal(read.directions, set.directions, set.count * sizeof(Direction));
    assert_memory_equal(read.distances_m, set.distances_m, set.count * sizeof(double));
    assert_memory_equal(read.expected_error_db, set.expected_error_db, set.count * sizeof(double));
}

TEST(attributes_of_any_number_and_length_survive)
{
    static const int lengths[] = {0, 1, 40, 500, 990, 1100, 3699, 3700, 3701, 4100, 30000};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        SCOPED(hrir_set_free) HrirSet set = numbered_set(2, 4);
        attributes_set(&set.attributes, "License", "L%*s", lengths[i], "");
        attributes_set(&set.attributes, "History", "%.*d", lengths[i], 0);
        for (int setting = 0; setting < 60; setting++) {
            OWNED char *name = string_format("Setting%d", setting);
            attributes_set(&set.attributes, name, "%0*d", 1 + setting * (int)i, setting);
        }
        SCOPED(hrir_set_free) HrirSet read = written_and_read(&set);
        for (size_t j = 0; j < set.attributes.names.count; j++)
            assert_string_equal(attributes_get(&read.attributes, set.attributes.names.items[j]),
                                set.attributes.values.items[j]);
        assert_global("Setting0", "0");
    }
}

/* With HDF5 1.10, one of these fills a block to its last byte. The first azimuth follows it, and its
 * lowest byte looks like the start of one more attribute. */
TEST(attributes_that_just_fill_a_block_can_be_written)
{
    for (int length = 1; length < 16; length++) {
        SCOPED(hrir_set_free) HrirSet set = numbered_set(2, 4);
        set.directions[0].azimuth_deg = 0x1.0000000000003p5;
        attributes_set(&set.attributes, "Title", "test");
        attributes_set(&set.attributes, "History", "%079d", 0);
        attributes_set(&set.attributes, "SubjectMark", "%0*d", length, 0);
        SCOPED(hrir_set_free) HrirSet read = written_and_read(&set);
        assert_int_equal(strlen(attributes_get(&read.attributes, "SubjectMark")), length);
    }
}

TEST(the_source_cannot_change_what_describes_the_file)
{
    SCOPED(hrir_set_free) HrirSet set = numbered_set(1, 1);
    attributes_set(&set.attributes, "RoomType", "anechoic");
    attributes_set(&set.attributes, "DateCreated", "1999-11-16 20:01:52");
    SCOPED(hrir_set_free) HrirSet read = written_and_read(&set);
    assert_null(read.expected_error_db);
    assert_global("RoomType", "free field");
    assert_global("DateCreated", "1999-11-16 20:01:52");
    assert_global("AuthorContact", "");
}

TEST(headphones_have_their_convention_and_are_no_hrtf)
{
    SCOPED(hrir_set_free) HrirSet set = numbered_set(3, 16);
    Error error = {0};
    int status;
    assert_true(sofa_write_headphones(scratch_text(""), &set, &error));
    assert_global("SOFAConventions", "SimpleHeadphoneIR");
    struct MYSOFA_HRTF *loaded = mysofa_load(scratch_file_path, &status);
    assert_true(loaded->M == 3 && loaded->E == 2 && loaded->DataIR.values[95] == (float)sin(95));
    mysofa_free(loaded);
    assert_false(sofa_read(scratch_file_path, 0, &(HrirSet){0}, &error));
    assert_non_null(strstr(error.message, "headphone"));
}

TEST(the_rate_has_only_attributes_that_makemhr_can_print)
{
    SCOPED(hrir_set_free) HrirSet set = numbered_set(3, 16);
    Error error = {0};
    int status;
    assert_true(sofa_write(scratch_text(""), &set, &error));
    struct MYSOFA_HRTF *loaded = mysofa_load(scratch_file_path, &status);
    assert_string_equal(mysofa_getAttribute(loaded->DataSamplingRate.attributes, "Units"), "hertz");
    for (const struct MYSOFA_ATTRIBUTE *at = loaded->DataSamplingRate.attributes; at; at = at->next)
        assert_non_null(at->value);
    mysofa_free(loaded);
}

TEST(a_nan_is_never_written)
{
    SCOPED(hrir_set_free) HrirSet set = numbered_set(3, 16);
    Error error = {0};
    set.samples[40] = NAN;
    assert_false(sofa_write(scratch_text(""), &set, &error));
    assert_non_null(strstr(error.message, "NaN"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fifty_thousand_directions_come_back_exactly),
        cmocka_unit_test(attributes_of_any_number_and_length_survive),
        cmocka_unit_test(attributes_that_just_fill_a_block_can_be_written),
        cmocka_unit_test(the_source_cannot_change_what_describes_the_file),
        cmocka_unit_test(headphones_have_their_convention_and_are_no_hrtf),
        cmocka_unit_test(the_rate_has_only_attributes_that_makemhr_can_print),
        cmocka_unit_test(a_nan_is_never_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
