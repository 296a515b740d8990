#include "core/memory.h"
#include "core/strings.h"
#include "formats/text/ini.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_file.h"

static Ini read_ini(const char *text)
{
    Ini ini;
    Error error;
    if (!ini_read(scratch_text(text), &ini, &error))
        fail_msg("%s", error.message);
    return ini;
}

TEST(values_lose_their_comments_and_quotes_only)
{
    static const char *const cases[][2] = {
        {"key = 48000 ; Hz", "48000"},
        {"key: 48000\t# Hz", "48000"},
        {"KEY=USB Audio #2", "USB Audio #2"},
        {"key = \"R{n} ; #1\\r\\n\" ; on", "R{n} ; #1\\r\\n"},
        {"key = #{n};ON\\r", "#{n};ON\\r"},
        {"key = ' a '", " a "},
        {"key = “Zoë”", "Zoë"},
        {"key = O'Brien", "O'Brien"},
        {"key = ; none", ""},
        {"key = C:\\rig\\arc.csv", "C:\\rig\\arc.csv"},
        {"key = \"say \"hi\" now\"", "say \"hi\" now"},
        {"key = a=b", "a=b"},
        {"key = 48 kHz; why", "48 kHz"},
        {"key = 1;", "1"},
        {"key = 1;ON; x", "1;ON; x"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        OWNED char *text = string_format("[s]\n%s\n", cases[i][0]);
        SCOPED(ini_free) Ini ini = read_ini(text);
        assert_int_equal(ini.count, 2);
        assert_string_equal(ini.entries[1].key, "key");
        assert_string_equal(ini.entries[1].value, cases[i][1]);
    }
}

TEST(long_and_indented_lines_stand_alone)
{
    OWNED char *text = string_format(
        "My rig\r\n; %0999d\r\n[ Audio ] ; x\r\na = %0999d\r\n   Loopback Output = 2\r\n[empty]", 0, 1);
    SCOPED(ini_free) Ini ini = read_ini(text);
    assert_int_equal(ini.count, 4);
    assert_string_equal(ini.entries[0].section, "audio");
    assert_int_equal(strlen(ini.entries[1].value), 999);
    assert_string_equal(ini.entries[2].key, "loopback_output");
    assert_int_equal(ini.entries[2].line, 5);
    assert_string_equal(ini.entries[3].section, "empty");
    assert_null(ini.entries[3].key);
}

TEST(refusals_name_the_line_and_the_cause)
{
    static const Refusal cases[] = {
        {"[a]\nrate=1\n[b]\nrate=1\n[A]\nRate=2", "line 6:", "line 2"},
        {"rate = 1\n[a]", "line 1:", "before any section"},
        {"[a]\n\nrate 48000", "line 3:", "neither"},
        {"[a\nx=1", "line 1:", "neither"},
        {"[a] x=1", "line 1:", "line of its own"},
        {"[a]\nx = \"open", "line 2:", "never closed"},
        {"[]\nx=1", "line 2:", "before any section"},
        {"[a]\nname = \xA3ucja", "line 2:", "UTF-8"},
        {"azimuth,elevation\n0,0", "line 1:", "no [section]"},
        {"{\\rtf1 [a]", "", "rich text"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        SCOPED(ini_free) Ini ini = {0};
        Error error;
        assert_refused(ini_read(scratch_text(cases[i].text), &ini, &error), &error, cases[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_lose_their_comments_and_quotes_only),
        cmocka_unit_test(long_and_indented_lines_stand_alone),
        cmocka_unit_test(refusals_name_the_line_and_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
