/* Each input is replayed as a session's journal: as it is, and with a right checksum put before each line, so
 * that mutations reach the records. The seeds have no checksums. */
#include <string.h>

#include "core/memory.h"
#include "formats/checksum.h"
#include "formats/session/session.h"
#include "tests/fuzz/fuzz.h"

static void replay(const char *text, size_t size)
{
    SCOPED(session_free) Session session = {0};
    Error error = {0};
    if (!accepted(session_parse(text, size, &session, &error), &error))
        return;
    const Tally tally = session_tally(&session);
    REQUIRE(tally.good + tally.failed + tally.missing + tally.spared == session.route.count);
    for (size_t target = 0; target < session.route.count; target++) {
        const MeasurementRecord *good = session.log.progress[target].good;
        REQUIRE(session_loudspeaker(&session, target)->output >= 1);
        REQUIRE(!good || (good->target == target && good->quality.fault == FAULT_NONE));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    replay((const char *)data, size);
    OWNED char *text = string_format("%.*s", (int)size, (const char *)data);
    OWNED char *sealed = string_copy("");
    for (const char *line = strtok(text, "\n"); line; line = strtok(NULL, "\n"))
        string_append(&sealed, "%08x %s\n", checksum_bytes(line, strlen(line)), line);
    replay(sealed, strlen(sealed));
    return 0;
}
