#include "core/memory.h"
#include "rig/serial/pattern.h"
#include "tests/support/refusal.h"

static const PatternField fields[] = {{"relay", 7}, {"position", -12.26}, {"nought", -0.00001}, {0}};

TEST(patterns_expand)
{
    static const char *const cases[][2] = {
        {"ROUT:CLOS (@{relay+100})\\n", "ROUT:CLOS (@107)\n"},
        {"{relay-1:2}+// {relay:03}", "06+// 007"},
        {"{position} {position:.1} {position:.0} {nought} {relay+3}", "-12.26 -12.3 -12 0 10"},
        {"\\{a}\\x3B\\t\\\\\\r", "{a};\t\\\r"},
        {"hex A0 {relay} 01 {sum}", "\xA0\x07\x01\xA8"},
        {"hex ff{relay+256:2}{position:2}", "\xFF\x01\x07\xFF\xF4"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Bytes bytes;
        Error error;
        assert_true(pattern_expand("on", cases[i][0], fields, &bytes, &error));
        assert_int_equal(bytes.count, strlen(cases[i][1]));
        assert_memory_equal(bytes.data, cases[i][1], bytes.count);
    }
}

TEST(wrong_patterns_are_refused)
{
    static const Refusal cases[] = {
        {"{rely}", "`on`", "which has {relay}"}, {"{relay", "`on`", "cannot read"},
        {"{relay*2}", "`on`", "no field"},       {"a\\", "`on`", "no escape"},
        {"\\x4", "`on`", "two hexadecimal"},     {"hex A0 1", "`on`", "two hexadecimal"},
        {"hex {relay+249}", "`on`", "1 bytes"},  {"hex ", "`on`", "empty"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Bytes bytes;
        Error error;
        assert_refused(pattern_expand("on", cases[i].text, fields, &bytes, &error), &error, cases[i]);
    }
}

/* '1' or '0' for the answer, '?' for none yet, and '!' for nonsense. */
static char answer_to(const char *request, const char *reply)
{
    const Bytes asked = bytes_format("%s", request), heard = bytes_format("%s", reply);
    Choice choice = {bytes_format("1"), bytes_format("0")};
    const ReplyState state = pattern_parse_choice(&asked, &heard, &choice);
    return state == REPLY_PARTIAL ? '?' : state == REPLY_GARBLED ? '!' : choice.said_yes ? '1' : '0';
}

TEST(an_answer_is_not_found_in_the_echo_or_in_a_number)
{
    assert_int_equal(answer_to("GET 1 NOW\n", "GET 1"), '?');
    assert_int_equal(answer_to("GET 1\n", "GET 1\r\n"), '?');
    assert_int_equal(answer_to("GET 1\n", "GET 1\r\n0\r\n"), '0');
    assert_int_equal(answer_to("GET 1\n", "1\r\n"), '1');
    assert_int_equal(answer_to("GET 1\n", "ERR 10 -1\r\n"), '?');
    assert_int_equal(answer_to("GET 1\n", "1 0\r\n"), '!');
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patterns_expand),
        cmocka_unit_test(wrong_patterns_are_refused),
        cmocka_unit_test(an_answer_is_not_found_in_the_echo_or_in_a_number),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
