#include "tests/support/unit.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/memory.h"
#include "formats/checksum.h"
#include "formats/config/sections.h"
#include "formats/file.h"
#include "formats/json.h"
#include "formats/session/journal.h"

enum { RECORDS = 5 };

static bool count_record(void *count, const json_t *record, Error *error)
{
    (void)error;
    assert_near(json_get_number(record, "square"), pow(json_get_number(record, "record"), 2), 0);
    ++*(size_t *)count;
    return true;
}

static size_t intact_records(const char *text, size_t size)
{
    Journal journal;
    Error error;
    size_t count = 0;
    assert_true(journal_parse(text, size, &journal, count_record, &count, &error));
    return count;
}

static Bytes written_journal(void)
{
    char path[] = "/tmp/hrtfrig-journal-XXXXXX";
    Journal journal = {0};
    Error error;
    Bytes bytes = {0};
    close(mkstemp(path));
    for (size_t i = 0; i < RECORDS; i++) {
        SCOPED(json_release) json_t *record = json_object();
        json_set_count(record, "square", i * i);
        assert_true(journal_append(path, &journal, record, &error));
    }
    assert_true(file_read(path, 10000, &bytes, &error));
    unlink(path);
    return bytes;
}

TEST(the_checksum_is_crc_32)
{
    assert_int_equal(checksum_bytes("123456789", 9), 0xCBF43926);
}

TEST(a_cut_anywhere_keeps_every_whole_record)
{
    SCOPED(bytes_free) Bytes bytes = written_journal();
    size_t whole = 0;
    for (size_t size = 0; size < bytes.size; size++) {
        whole += bytes.data[size] == '\n';
        assert_int_equal(intact_records(bytes.data, size), whole);
    }
    assert_int_equal(whole, RECORDS);
}

TEST(a_flipped_bit_anywhere_never_changes_a_record)
{
    SCOPED(bytes_free) Bytes bytes = written_journal();
    for (size_t bit = 0; bit < 8 * bytes.size; bit++) {
        bytes.data[bit / 8] ^= (char)(1 << bit % 8);
        assert_in_range(intact_records(bytes.data, bytes.size), RECORDS - 2, RECORDS - 1);
        bytes.data[bit / 8] ^= (char)(1 << bit % 8);
    }
}

TEST(every_default_is_valid_and_survives_being_stored)
{
    SCOPED(config_free) Config config = {0};
    Error error;
    for (const Section *section = config_sections; section->name; section++)
        for (const Key *key = section->keys; key->name; key++) {
            if (!key->fallback)
                continue;
            assert_true(config_set(&config, section->name, key->name, key->fallback, ".", &error));
            OWNED char *text = key_text(key, (char *)&config + section->offset);
            if (key->type == KEY_NUMBER)
                assert_near(strtod(text, NULL), strtod(key->fallback, NULL), 0);
            else
                assert_string_equal(text, key->fallback);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_checksum_is_crc_32),
        cmocka_unit_test(a_cut_anywhere_keeps_every_whole_record),
        cmocka_unit_test(a_flipped_bit_anywhere_never_changes_a_record),
        cmocka_unit_test(every_default_is_valid_and_survives_being_stored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
