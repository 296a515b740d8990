/* Each input is read as an INI file, and then as a config with the demo's loudspeaker table. */
#include "core/memory.h"
#include "formats/config/config.h"
#include "formats/file.h"
#include "formats/json.h"
#include "formats/text/ini.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/scratch_file.h"

/* A session stores its config as JSON, and must get the same one back. */
static void require_round_trip(const Config *config)
{
    SCOPED(json_release) json_t *stored = config_to_json(config);
    SCOPED(config_free) Config again = {0};
    Error error;
    REQUIRE(config_from_json(stored, &again, &error));
    SCOPED(json_release) json_t *stored_again = config_to_json(&again);
    REQUIRE(json_equal(stored, stored_again));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    SCOPED(ini_free) Ini ini = {0};
    Error error = {0};
    accepted(ini_read(scratch_file(data, size), &ini, &error), &error);

    /* Naming the table first makes any other a repeated key, so an input cannot have another file opened. */
    OWNED char *table = path_real("configs/demo.csv");
    REQUIRE(table);
    OWNED char *text =
        string_format("[loudspeakers]\ntable = \"%s\"\n%.*s", table, (int)size, (const char *)data);
    SCOPED(config_free) Config config = {0};
    if (accepted(config_read(scratch_text(text), &config, &error), &error))
        require_round_trip(&config);
    return 0;
}
