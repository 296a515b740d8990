#include "console/console.h"

#include <glib/gstdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/output.h"
#include "cli/terminal.h"
#include "core/memory.h"

#ifdef __APPLE__
#define OPENER "open"
#else
#define OPENER "xdg-open"
#endif

static Console *console;
static char *forwarder; /* the path of a page that leads to it, or NULL */

/* Running out of memory ends the program from wherever it is. */
static void leave_rig_safe(void)
{
    if (console)
        console_abandon(console);
}

/* So that Ctrl-C here does not end the browser too. */
static void leave_terminal(G_GNUC_UNUSED void *unused)
{
    setsid();
}

/* Every user of the computer can read a browser's command line, so the key goes in a file of our own. */
static bool write_forwarder(const char *address)
{
    const int file = g_file_open_tmp("hrtfrig-XXXXXX.html", &forwarder, NULL);
    OWNED char *page =
        string_format("<!DOCTYPE html><meta http-equiv=\"refresh\" content=\"0;url=%s\">\n", address);
    return file >= 0 && g_close(file, NULL) &&
           g_file_set_contents_full(forwarder, page, -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL);
}

static void open_browser(const char *address)
{
    if (!write_forwarder(address) ||
        !g_spawn_async(NULL, (char *[]){OPENER, forwarder, NULL}, NULL,
                       G_SPAWN_SEARCH_PATH | G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL,
                       leave_terminal, NULL, NULL, NULL))
        WARN("no browser could be started through " OPENER "; open the address yourself");
}

static void announce(const Request *request, Result *result)
{
    const char *address = console_address(console);
    json_set_text(result->json, "address", address);
    say("%s\n", address);
    if (output_mode().json)
        output_json(result->json);
    fflush(stdout);
    notice(NOTICE_INFO, "The console is at this address, for this computer only. Ctrl-C ends it.");
    if (!request_has(request, "no-browser"))
        open_browser(address);
}

static bool run(const Request *request, Host *host, Result *result, Error *error)
{
    ConsoleSettings settings = {request->operands.count ? request->operands.items[0] : ".", 0,
                                request_has(request, "simulate"), host->verbose};
    atexit(leave_rig_safe);
    terminal_catch_signals();
    const bool opened = request_integer(request, "port", 0, 65535, &settings.port, error) &&
                        console_open(settings, &console, error);
    if (opened) {
        announce(request, result);
        console_serve(console, host);
    }
    console_close(&console);
    if (forwarder)
        g_remove(forwarder);
    g_clear_pointer(&forwarder, g_free);
    return opened;
}

static const Option options[] = {
    {"simulate", NULL, "rehearse on the simulated rig"},
    {"port", "N", "listen on this port (default: any that is free)"},
    {"no-browser", NULL, "only print the address"},
    {0},
};

const Command command_console = {
    .name = "console",
    .operands = "[FOLDER]",
    .max_operands = 1,
    .summary = "set up, calibrate and measure in a browser",
    .details =
        "The config, the calibrations and the sessions lie in FOLDER (default: the current one), and the "
        "other commands can use them too. The first line of output is the page's address. It works on "
        "this computer only, and holds a key: whoever has it can make the rig sound and move.",
    .options = options,
    .examples = "hrtfrig console my-rig --simulate",
    .run = run,
};
