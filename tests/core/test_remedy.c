#include "support/unit.h"

#include "core/memory.h"
#include "core/quoting.h"
#include "core/remedy.h"
#include "core/strings.h"

static char *as_button(void *context, const Remedy *remedy)
{
    (void)context;
    return string_format("[%s|%s|%s]", remedy->code == REMEDY_OPTION ? "set" : "run", remedy->name,
                         remedy->values);
}

TEST(each_front_end_words_a_remedy_in_its_own_way)
{
    const char *text = "add {{option retake 3,7}} or {{option output}}, or run {{command calibrate level}} "
                       "and {{job process}}";
    OWNED char *typed = remedies_as_typed(text), *buttons = remedies_word(text, as_button, NULL);
    assert_string_equal(typed, "add --retake 3,7 or -o, or run `hrtfrig calibrate level` and `process`");
    assert_string_equal(
        buttons, "add [set|retake|3,7] or [set|output|], or run [run|calibrate|level] and [run|process|]");
}

TEST(other_braces_stay_as_they_are)
{
    static const char *const texts[] = {"", "{{7*7}}", "{azimuth}}} {{", "cut {{option res", "{{option}}"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        OWNED char *typed = remedies_as_typed(texts[i]);
        assert_string_equal(typed, texts[i]);
    }
}

TEST(a_quoted_name_neither_ends_a_remedy_nor_begins_one)
{
    OWNED char *name = quoted_for_shell("a}} {{option b}}");
    OWNED char *text = string_format("{{command process %s}}", name), *typed = remedies_as_typed(text);
    assert_string_equal(typed, "`hrtfrig process 'a}''} {''{option b}''}'`");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_front_end_words_a_remedy_in_its_own_way),
        cmocka_unit_test(other_braces_stay_as_they_are),
        cmocka_unit_test(a_quoted_name_neither_ends_a_remedy_nor_begins_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
