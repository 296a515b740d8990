#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/arguments.h"
#include "cli/host.h"
#include "cli/output.h"
#include "cli/terminal.h"
#include "cli/usage.h"
#include "core/memory.h"
#include "core/parallel.h"

enum { STATUS_FLAGGED = 3 };

static void out_of_memory(void)
{
    fputs("error: out of memory; use fewer directions or taps, or a lower --jobs\n", stderr);
    exit(ERROR_FAILED);
}

static bool has_word(int count, char **words, const char *wanted)
{
    for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        if (!strcmp(words[i], wanted))
            return true;
    return false;
}

static bool run_command(int count, char **words, Host *host, Result *result, Error *error)
{
    const Command *command = NULL;
    SCOPED(request_free) Request request = {0};
    if (!command_find(words[0], &command, error))
        return false;
    if (has_word(count, words, "--help") || has_word(count, words, "-h")) {
        output_start((OutputMode){0});
        usage_of_command(command);
        return true;
    }
    int jobs = 0;
    if (!arguments_parse(command, count - 1, words + 1, &request, error) ||
        !request_integer(&request, "jobs", 1, 4096, &jobs, error))
        return false;
    parallel_set_jobs((size_t)jobs);
    const bool done = command->run(&request, host, result, error);
    if ((done || result->showable) && command->say && !output_mode().json)
        command->say(&request, result->json);
    return done;
}

static int run_and_tell(int count, char **words)
{
    /* The mode comes first, so that a usage error honours --json too. */
    output_start((OutputMode){has_word(count, words, "--json"), has_word(count, words, "--quiet"),
                              has_word(count, words, "--verbose")});
    Host *host = terminal_host();
    HOSTED_BY(host);
    Result result = {.json = json_object()};
    Error error = {ERROR_FAILED};
    const bool done = run_command(count, words, host, &result, &error);
    const int status = !done ? (int)error.kind : result.flagged ? STATUS_FLAGGED : 0;
    output_status(NULL);
    if (!done)
        output_error(error.message);
    if (output_mode().json) {
        if (!done)
            json_set_text(result.json, "error", error.message);
        json_set_count(result.json, "status", (size_t)status);
        json_object_set_new(result.json, "warnings", json_from_list(&host->warnings));
        output_json(result.json);
    }
    json_decref(result.json);
    return status;
}

int main(int count, char **words)
{
    /* The locale stays "C", so numbers are read and written alike everywhere. */
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    memory_on_exhaustion(out_of_memory);
    terminal_ignore_write_signals();
    int status = 0;
    if (count < 2 || !strcmp(words[1], "--help") || !strcmp(words[1], "-h")) {
        usage_of_program();
        status = count < 2 ? ERROR_INPUT : 0;
    } else if (!strcmp(words[1], "--version")) {
        say("hrtfrig %s\n", HRTFRIG_VERSION);
    } else {
        status = run_and_tell(count - 1, words + 1);
    }
    if ((fflush(stdout) || ferror(stdout)) && !status) {
        output_error("cannot write to standard output");
        return ERROR_FAILED;
    }
    return status;
}
