#include "core/limits.h"
#include "core/memory.h"
#include "core/random.h"
#include "core/strings.h"
#include "formats/grid_file.h"
#include "formats/text/csv.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_file.h"

static Grid read_grid(const char *text)
{
    Grid grid = {0};
    Error error;
    if (!grid_read_csv(scratch_text(text), &grid, &error))
        fail_msg("%s\ngave: %s", text, error.message);
    return grid;
}

TEST(every_form_gives_the_same_grid)
{
    static const char *const texts[] = {
        "azimuth,elevation\n22.5,-30\n90,0\n",
        ("\xEF\xBB\xBF"
         "Azimuth;Elevation\r\n22,5;−30\r\n;\r\n90;0"),
        ("sep=;\raz;el\r22,5°;–30°\r90;0\r\x1A"),
        ("Grid of azimuth elevation\nDate,2020\n\nNo.,Elevation [°],Note,Azimuth "
         "(deg)\n1,-30,\"a,\nb\",22.5\n2,0,,90"),
        "\"azimuth\",\"elevation\"\n\"22,5\",\"-30\"\n\"90\",\"0\"",
        "\"azimuth,elevation\"\n\"22.5,-30\"\n\"90,0\"",
        "azimuth_deg\televation_deg\n22.5\t\t-30\n90\t\t\t0",
        "Azimuth (deg)  Elevation (deg)\n 22.5 °  -30 °\n 90  0",
        "azimuth,elevation\ndeg,deg\n22.5,-30\n# 45,45\nazimuth,elevation\n90,0, # left",
        "azimuth (rad),elevation (rad)\n0.39269908169872,-0.5235987755983\n1.5707963267949,0",
        "   2.2500000e+01  -3.0000000e+01\n   9.0000000e+01   0.0000000e+00\n",
        "22.5,-30,1.2\n90,0,1.2",
        "22,5 -30\n90 0",
        "Var1,Var2\n22.5, -30\n-270, 0",
        "# elevation,azimuth\n-30 22.5\n0 90",
        "note,azimuth,elevation\n5\" woofer,\"22.5\",-30\n\"Big\" one,=\"90\",0",
        "2020,5\naz,el\n“22.5”,'-30'\n90,0",
        "azimuth,elevation\n-,-\n22.5,-30\n90,0",
        "azimuth elevation\n22.5,-30\n90,0",
        "#,az,el\n1,22.5,-30\n2,90,0\nTotal,112.5,-30",
        ",azimuth,elevation\n0,22.5,-30\n1,90,0",
        "```\n| azimuth | elevation |\n|---|---|\n| 22.5 | -30 |\n| 90 | 0 |\n```",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        SCOPED(grid_free) Grid grid = read_grid(texts[i]);
        if (grid.count != 2 || direction_angle_deg(grid.directions[0], (Direction){22.5, -30}) > 1e-9 ||
            direction_angle_deg(grid.directions[1], (Direction){90, 0}) > 1e-9)
            fail_msg("misread: %s", texts[i]);
    }
}

TEST(small_angles_are_not_taken_for_radians)
{
    static const char *const texts[] = {
        "az,el\n1,0",          "az,el\n1,0\n0,0\n2,1\n3,-1",       "az,el\n1,0\n2.5,0.5",
        "az,el\n1,0\n1,0.001", "az (deg),el (deg)\n1,0\n1.57,0.3", "az,el\n1,0.31\n90,-0.27"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        SCOPED(grid_free) Grid grid = read_grid(texts[i]);
        assert_near(grid.directions[0].azimuth_deg, 1, 0);
    }
}

TEST(refusals_name_the_line_and_the_cause)
{
    static const Refusal cases[] = {
        {"az,el\n0,0\n1.5708,0.5236", "line 3:", "radians"},
        {"az,el\n0,0.5236\n90,1.0472", "line 2:", "radians"},
        {"az,el\n0,0\n\n10,120", "line 4:", "beyond 90"},
        {"azimuth,elevation,Azimuth\n0,0,0", "line 1:", "repeated"},
        {"azimuth (clockwise),elevation\n0,0", "line 1:", "no known unit"},
        {"azimuth,elevaton\n0,0", "line 1:", "'elevaton'"},
        {"theta,phi\n10,20", "line 1:", "theta"},
        {"3O,10\n40,10", "line 1:", "3O"},
        {"# first elevation then azimuth\n# elevation azimuth radius\n10 20", "line 2:", "order"},
        {"1,0,0\n0,1,0", "line 1:", "no radius"},
        {"1,2,3,4", "line 1:", "not clear"},
        {"az,el\n22,5,30", "line 2:", "3 cells"},
        {"az,el\n10,\n", "line 2:", "elevation is missing"},
        {"az,el\n#DIV/0!,0\n1,1", "line 2:", "#DIV/0!"},
        {"az,el,note\n0,0,\"a\nb\"\nNaN,0", "line 4:", "NaN"},
        {"az,el,note\n0,0,\"open\n1,1", "line 2:", "never closed"},
        {"az (deg),el\n0,0\naz (rad),el\n1,1", "line 3:", "no number"},
        {"az,el\n", "line 1:", "no rows"},
        {"", "line 1:", "empty"},
        {"az,el,note\r0,0,ok\r0,0,S\xFC", "line 3:", "CSV UTF-8"},
        {"PK\3\4", "", "workbook"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Grid grid;
        Error error;
        assert_refused(grid_read_csv(scratch_text(cases[i].text), &grid, &error), &error, cases[i]);
    }
}

TEST(one_row_past_the_limit_is_refused)
{
    g_autoptr(GString) csv = g_string_new("");
    for (size_t i = 0; i <= LIMIT_DIRECTIONS; i++) {
        csv_put_number(csv, 10);
        csv_put_number(csv, 20);
        csv_end_row(csv);
    }
    Grid grid;
    Error error;
    assert_refused(grid_read_csv(scratch_text(csv->str), &grid, &error), &error,
                   (Refusal){"many rows", "line 200001:", "limit"});
}

TEST(a_formula_stays_text)
{
    g_autoptr(GString) csv = g_string_new("");
    static const char *const names[] = {"=1+1", "+a", "-a", "@a", "\t=a", "a;=b", "plain"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        csv_put_text(csv, names[i]);
    csv_put_number(csv, -1.5);
    csv_put_number(csv, NAN);
    csv_end_row(csv);
    assert_string_equal(csv->str, "\"'=1+1\",\"'+a\",\"'-a\",\"'@a\",\"' =a\",\"a;=b\",plain,-1.5,\n");
}

static char *random_name(Random *random)
{
    static const char *const pieces[] = {"=", "+", "-", "@", "'", "\"", ",", ";",   "#",
                                         "%", "/", "|", "`", "é", "“",  "’", "a b", "7"};
    char *name = NULL;
    for (size_t count = 1 + random_bits(random) % 5; count; count--)
        string_append(&name, "%s", pieces[random_bits(random) % COUNT_OF(pieces)]);
    return name;
}

TEST(what_is_written_is_read_back)
{
    static const CsvForm form = {{{"name", .is_text = true}, {CSV_AZIMUTH}, {CSV_ELEVATION}}, 10000};
    Random random = {2};
    g_autoptr(GString) csv = g_string_new("");
    for (size_t i = 0; i < 3; i++)
        csv_put_text(csv, form.columns[i].name);
    for (size_t row = 0; row < form.most_rows; row++) {
        OWNED char *name = random_name(&random);
        csv_end_row(csv);
        csv_put_text(csv, name);
        csv_put_number(csv, 360 * random_uniform(&random));
        csv_put_number(csv, 180 * random_uniform(&random) - 90);
    }
    SCOPED(csv_table_free) CsvTable table = {0};
    SCOPED(grid_free) Grid grid = {0};
    Error error;
    const char *path = scratch_text(csv->str);
    if (!csv_read(path, &form, &table, &error) || !csv_directions(&table, 1, &grid, &error))
        fail_msg("%s", error.message);
    assert_int_equal(grid.count, form.most_rows);
    random = (Random){2};
    for (size_t row = 0; row < grid.count; row++) {
        OWNED char *name = random_name(&random);
        assert_string_equal(table.rows[row].cells[0], name);
        assert_near(grid.directions[row].azimuth_deg, 360 * random_uniform(&random), 1e-9);
        assert_near(grid.directions[row].elevation_deg, 180 * random_uniform(&random) - 90, 1e-9);
    }
}

TEST(a_first_row_of_words_is_no_row_of_units)
{
    static const CsvForm form = {{{"session", .required = true, .is_text = true}}, 10};
    SCOPED(csv_table_free) CsvTable table = {0};
    Error error;
    assert_true(csv_read(scratch_text("session,note\nanna,tall\nbob,"), &form, &table, &error));
    assert_int_equal(table.count, 2);
}

TEST(other_numbers_show_whether_seconds_come_in_thousands)
{
    static const CsvForm form = {{{"start", NULL, UNIT_SECONDS, .required = true}}, 10};
    static const struct {
        const char *text;
        double start_s;
    } cases[] = {{"start,x\n\"1,200\",a\n0.5,b", 1200},
                 {"start;x\n1.200;a\n0,5;b", 1200},
                 {"start;x\n1,200;a\n0,5;b", 1.2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        SCOPED(csv_table_free) CsvTable table = {0};
        Error error;
        double start_s = 0;
        assert_true(csv_read(scratch_text(cases[i].text), &form, &table, &error));
        assert_true(csv_number(&table, 0, 0, &start_s, &error));
        assert_near(start_s, cases[i].start_s, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_the_same_grid),
        cmocka_unit_test(small_angles_are_not_taken_for_radians),
        cmocka_unit_test(refusals_name_the_line_and_the_cause),
        cmocka_unit_test(one_row_past_the_limit_is_refused),
        cmocka_unit_test(a_first_row_of_words_is_no_row_of_units),
        cmocka_unit_test(other_numbers_show_whether_seconds_come_in_thousands),
        cmocka_unit_test(a_formula_stays_text),
        cmocka_unit_test(what_is_written_is_read_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
