#include "console/console.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <string.h>

#include "console/folder.h"
#include "console/runner.h"
#include "core/embedded.h"
#include "core/system.h"

enum { MOST_BYTES = 256 << 10 }; /* of a request: enough for the largest loudspeaker table */

#define POLL_S 0.5    /* a page that is open asks at least this often */
#define GATHER_S 0.05 /* and at most this often, so that it costs the job little */
#define ABSENT_S 5.0  /* long enough for a reload */
#define TICK_S 0.01

#define LISTENING_END "/" LISTENING_NAME

extern const EmbeddedFile console_files[];

struct Console {
    State state;
    Runner runner;
    HttpServer *server;
    _Atomic double heard_s; /* when a page last asked */
    GMutex keeping;         /* of a listening test's result */
};

static HttpReply json_reply(unsigned status, char *text)
{
    return (HttpReply){status, "application/json",
                       g_bytes_new_with_free_func(text, strlen(text), free, text)};
}

static HttpReply field_reply(unsigned status, const char *key, json_t *value)
{
    SCOPED(json_release) json_t *json = json_pack("{so}", key, value);
    return json_reply(status, json_dumps(json, 0));
}

static HttpReply error_reply(const Error *error)
{
    return field_reply(error->kind == ERROR_INPUT ? 400 : 409, "error", json_from_text(error->message));
}

static HttpReply tell_news(Console *console, const char *since)
{
    const json_int_t version = g_ascii_strtoll(since, NULL, 10);
    console->heard_s = clock_now_s();
    clock_sleep(GATHER_S);
    STATE_LOCKED(&console->state);
    if (console->state.version <= version)
        state_wait(&console->state, POLL_S);
    return json_reply(200, state_since(&console->state, version));
}

static HttpReply start_job(Console *console, const char *text)
{
    SCOPED(order_free) Order order = {0};
    Error error;
    json_int_t id;
    console->heard_s = clock_now_s();
    return order_read(text, console->runner.simulate, &order, &error) &&
                   runner_start(&console->runner, &order, &id, &error)
               ? field_reply(200, "id", json_integer(id))
               : error_reply(&error);
}

/* `text` is a run to add, or NULL. This needs no device, so it goes on beside the next subject's job. */
static HttpReply serve_listening(Console *console, const char *path, const char *text)
{
    g_autoptr(GMutexLocker) one_at_a_time G_GNUC_UNUSED = g_mutex_locker_new(&console->keeping);
    SCOPED(request_free) Request request = {0};
    SCOPED(json_release) json_t *json = json_object();
    SCOPED(host_reset) Host host = {0};
    Error error;
    string_list_add(&request.operands, "%.*s", (int)(strlen(path) - strlen(LISTENING_END)), path);
    if (text)
        request_add(&request, "result", text);
    if (!folder_holds(path))
        return http_text(403, "That lies outside the console's folder.\n");
    return listening_run(&request, &host, &(Result){json}, &error)
               ? json_reply(200, json_dumps(json_object_get(json, "runs"), 0))
               : error_reply(&error);
}

static const char *after(const char *text, const char *prefix)
{
    return g_str_has_prefix(text, prefix) ? text + strlen(prefix) : NULL;
}

static HttpReply answer_get(Console *console, const char *path)
{
    const char *since = after(path, "state/"), *file = after(path, "files/");
    if (!*path)
        return (HttpReply){200, "text/html; charset=utf-8",
                           g_bytes_new_static(console_files->text, console_files->size)};
    if (file && g_str_has_suffix(file, LISTENING_END))
        return serve_listening(console, file, NULL);
    return since ? tell_news(console, since) : file ? folder_serve(file) : (HttpReply){404};
}

static HttpReply answer_post(Console *console, const char *path, const char *body)
{
    const char *question = after(path, "answer/"), *file = after(path, "files/");
    if (!strcmp(path, "start"))
        return start_job(console, body);
    if (file && g_str_has_suffix(file, LISTENING_END))
        return serve_listening(console, file, body);
    if (question)
        return (HttpReply){runner_answer(&console->runner, g_ascii_strtoll(question, NULL, 10), body) ? 200
                                                                                                      : 409};
    if (!strcmp(path, "stop"))
        runner_stop(&console->runner, "Stopped");
    else if (!strcmp(path, "pause"))
        runner_pause(&console->runner);
    else
        return (HttpReply){404};
    return (HttpReply){200};
}

static void answer(void *context, const HttpRequest *request, HttpReply *reply)
{
    *reply = request->post ? answer_post(context, request->path, request->body)
                           : answer_get(context, request->path);
}

static bool enter_folder(const char *folder, Error *error)
{
    if (g_file_test(folder, G_FILE_TEST_EXISTS) && !g_file_test(folder, G_FILE_TEST_IS_DIR))
        return REFUSE(error, "%s is a file; give the console a folder", folder);
    return (!g_mkdir_with_parents(folder, 0777) && !g_chdir(folder)) ||
           FAIL(error, "cannot use the folder %s: %s", folder, strerror(errno));
}

bool console_open(ConsoleSettings settings, Console **opened, Error *error)
{
    SCOPED(order_free) Order overview = {0};
    json_int_t id;
    Console *console = *opened = NEW(Console, 1);
    state_init(&console->state);
    console->runner = (Runner){&console->state, {.verbose = settings.verbose}, .simulate = settings.simulate};
    if (!enter_folder(settings.folder, error))
        return false;
    g_autofree char *folder = g_get_current_dir();
    state_set(&console->state, "console",
              json_pack("{so sb}", "folder", json_from_text(folder), "simulated", settings.simulate));
    return order_read("{\"job\": \"overview\"}", settings.simulate, &overview, error) &&
           runner_start(&console->runner, &overview, &id, error) &&
           http_open((HttpSettings){"127.0.0.1", settings.port, .most_bytes = MOST_BYTES, answer, console},
                     &console->server, error);
}

const char *console_address(const Console *console)
{
    return http_address(console->server);
}

/* With no page open, nobody could press Stop. */
static bool rig_is_unwatched(Console *console)
{
    STATE_LOCKED(&console->state);
    return console->runner.rig_open && !console->runner.host.stop &&
           clock_now_s() - console->heard_s > ABSENT_S;
}

void console_serve(Console *console, Host *terminal)
{
    for (; !terminal->stop; clock_sleep(TICK_S)) {
        if (atomic_exchange(&terminal->pause, false))
            runner_pause(&console->runner);
        if (rig_is_unwatched(console))
            runner_stop(&console->runner, "Stopped, since the page was closed");
    }
}

void console_abandon(Console *console)
{
    host_abandon(&console->runner.host);
}

void console_close(Console **opened)
{
    Console *console = *opened;
    if (!console)
        return;
    runner_stop(&console->runner, "Stopped");
    http_close(&console->server);
    runner_stop(&console->runner, "Stopped"); /* a job that began meanwhile */
    runner_free(&console->runner);
    state_free(&console->state);
    free(console);
    *opened = NULL;
}
