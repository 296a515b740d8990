#include "tests/support/unit.h"

#include "core/memory.h"
#include "formats/file.h"
#include "formats/file_set.h"
#include "tests/support/scratch_file.h"

static const char *const names[] = {"replaced", "added", "dropped", "last", NULL};

static void put(const char *folder, const char *name, const char *text)
{
    OWNED char *path = path_join(folder, name);
    Error error;
    assert_true(file_write(path, text, strlen(text), &error));
}

/* Also removes the files, and the folder, which must then be empty. */
static void assert_holds(const char *folder, const char *const *texts)
{
    for (size_t i = 0; names[i]; i++) {
        OWNED char *path = path_join(folder, names[i]);
        SCOPED(bytes_free) Bytes bytes = {0};
        Error error;
        assert_string_equal(file_read(path, 100, &bytes, &error) ? bytes.data : "none", texts[i]);
        unlink(path);
    }
    assert_int_equal(rmdir(folder), 0);
}

static char *begin(FileSet *set)
{
    char *folder = string_format("%s.folder", scratch_text(""));
    Error error;
    assert_true(folder_create(folder, &error));
    put(folder, "replaced", "old");
    put(folder, "dropped", "old");
    put(folder, "last", "old");
    assert_true(file_set_begin(set, folder, names, &error));
    put(set->draft_folder, "replaced", "new");
    put(set->draft_folder, "added", "new");
    return folder;
}

TEST(all_take_their_names)
{
    FileSet set;
    Error error;
    OWNED char *folder = begin(&set);
    put(set.draft_folder, "last", "new");
    assert_true(file_set_commit(&set, &error));
    file_set_free(&set);
    assert_holds(folder, (const char *[]){"new", "new", "none", "new"});
}

TEST(a_failure_at_the_last_puts_the_others_back)
{
    FileSet set;
    Error error;
    OWNED char *folder = begin(&set);
    OWNED char *obstacle = path_join(folder, "unexpected");
    put(set.draft_folder, "unexpected", "new");
    assert_true(folder_create(obstacle, &error)); /* whose place no file can take */
    assert_false(file_set_commit(&set, &error));
    rmdir(obstacle);
    file_set_free(&set);
    assert_holds(folder, (const char *[]){"old", "none", "old", "old"});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_take_their_names),
        cmocka_unit_test(a_failure_at_the_last_puts_the_others_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
