#include <string.h>

#include "formats/file.h"
#include "formats/session/session.h"
#include "jobs/jobs.h"

enum { MOST_BYTES = 64 << 10, MOST_RUNS = 100 }; /* a run has about 12 kB */

static bool append_run(const char *path, const char *text, json_t *runs, Error *error)
{
    if (strlen(text) > MOST_BYTES)
        return REFUSE(error, "a listening test's result is over the limit of %d KiB", MOST_BYTES >> 10);
    SCOPED(json_release) json_t *run = json_loads(text, 0, NULL);
    if (!json_check_format(run, "hrtfrig listening test", 1, error))
        return FAIL_AT(error, "the listening test's result");
    if (json_array_size(runs) >= MOST_RUNS)
        return REFUSE(error, "%s holds the limit of %d runs; rename it to start another", path, MOST_RUNS);
    json_array_append(runs, run);
    return json_file_write(path, runs, error);
}

bool listening_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *session = request->operands.items[0], *text = request_text(request, "result");
    OWNED char *path = path_join(session, LISTENING_NAME);
    SCOPED(json_release) json_t *runs = path_exists(path) ? NULL : json_array();
    if (!session_exists(session))
        return REFUSE(error, "%s holds no session", session);
    if (!runs && !json_file_read(path, &runs, error))
        return false;
    if (!json_is_array(runs))
        return REFUSE(error, "%s is no list of listening tests; rename it", path);
    json_object_set(result->json, "runs", runs);
    return !text || append_run(path, text, runs, error);
}
