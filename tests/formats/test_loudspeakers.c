#include "core/memory.h"
#include "formats/loudspeakers.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_file.h"

static Loudspeakers read_table(const char *text)
{
    Loudspeakers table = {0};
    Error error;
    if (!loudspeakers_read(scratch_text(text), false, &table, &error))
        fail_msg("%s\ngave: %s", text, error.message);
    return table;
}

TEST(every_form_gives_the_same_table)
{
    static const char *const texts[] = {
        "name,azimuth,elevation,distance,output,relay\nSüd,30,-15,1.25,2,7",
        "Relay No.;Output channel;Distance [cm];El;Az;Loudspeaker;ID\n7;2;125;-15;30;Süd;x",
        "Name\tAzimuth/°\tElevation/°\tDistance in mm\tOut\tRelay #\n'Süd'\t30,0\t-15\t1.250\t2\t7",
        "name,azimuth,elevation,distance,output,relay\n-,°,°,cm,-,-\nSüd,30,-15,125,2.0,7.000",
        "Output name,name,az,el,r,output,relay\nleft,Süd,30°,-15°,1.25,2,7",
        "# name,az,el,output,relay,distance,note\nSüd,30,-15,2,7,1.25,",
        "Süd,30°,-15°,1250 mm,2,7",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        SCOPED(loudspeakers_free) Loudspeakers table = read_table(texts[i]);
        assert_int_equal(table.count, 1);
        assert_string_equal(table.rows[0].name, "Süd");
        assert_near(direction_angle_deg(table.rows[0].direction, (Direction){30, -15}), 0, 1e-9);
        assert_near(table.rows[0].distance_m, 1.25, 0);
        assert_int_equal(table.rows[0].output, 2);
        assert_int_equal(table.rows[0].relay, 7);
    }
}

TEST(what_is_left_out_has_its_default)
{
    SCOPED(loudspeakers_free)
    Loudspeakers table = read_table("azimuth,elevation,relay,distance\n0,0,1,NaN\n\n0,30,2");
    assert_string_equal(table.rows[1].name, "2");
    assert_int_equal(table.rows[1].output, 1);
    assert_int_equal(table.rows[1].line, 4);
    assert_near(table.rows[0].distance_m, 0, 0);
    SCOPED(loudspeakers_free)
    Loudspeakers numbered = read_table("name,az,el,output\n#1,0,0,1\n# spare\n#2,0,30,2");
    SCOPED(loudspeakers_free) Loudspeakers direct = read_table("az,el,output,relay\n0,0,1,0\n0,30,2,0");
    assert_int_equal(direct.rows[1].relay, 0);
    assert_int_equal(numbered.count, 2);
    assert_string_equal(numbered.rows[1].name, "#2");
}

TEST(refusals_name_the_line_and_the_cause)
{
    static const Refusal cases[] = {
        {"az,el,output,relay\n0,0,1,3\n0,30,1,3", "line 3:", "relay 3"},
        {"az,el,output,relay\n0,0,1,3\n0,30,1,", "line 3:", "no relay"},
        {"name,az,el,output\na,0,0,1\na,0,30,2", "line 3:", "line 2"},
        {"az,el,output\n0,0,0", "line 2:", "from 1"},
        {"az,el,relay\n0,0,0\n0,30,1", "line 2:", "from 1"},
        {"az,el,relay\n0,0,1.5", "line 2:", "whole"},
        {"az,el,distance\n0,0,120", "line 2:", "(cm)"},
        {"az;el;distance (mm)\n0;0;1.200", "line 2:", "ambiguous"},
        {"name,az,el,output\na,0,0,1\n#2,0,30,2", "line 3:", "comment"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Loudspeakers table;
        Error error;
        assert_refused(loudspeakers_read(scratch_text(cases[i].text), false, &table, &error), &error,
                       cases[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_the_same_table),
        cmocka_unit_test(what_is_left_out_has_its_default),
        cmocka_unit_test(refusals_name_the_line_and_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
