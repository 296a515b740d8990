#include "cli/host.h"

#include <stdlib.h>

#include "cli/terminal.h"
#include "cli/wording/wording.h"
#include "core/system.h"

#define POLL_S 0.05

static Host host;

static bool await_line(const char *text, char **answer, Error *error)
{
    terminal_drop_typed();
    output_prompt(text);
    LineStatus status;
    while ((status = terminal_read_line(POLL_S, answer)) == LINE_NOT_YET)
        if (host.stop)
            return FAIL(error, "interrupted");
    return status == LINE_READ || FAIL(error, "the input ended while an answer was awaited");
}

static bool pause_toggled(double wait_s)
{
    const LineStatus typed = terminal_has_keyboard() ? terminal_read_line(wait_s, NULL) : LINE_END_OF_INPUT;
    if (typed == LINE_END_OF_INPUT)
        clock_sleep(wait_s);
    return atomic_exchange(&host.pause, false) || typed == LINE_READ;
}

static bool await_end_of_pause(Error *error)
{
    terminal_drop_typed();
    output_prompt(terminal_has_keyboard() ? "Paused. Press Enter to go on, or Ctrl-C to stop."
                                          : "Paused. Send SIGUSR1 again to go on.");
    while (!pause_toggled(POLL_S))
        if (host.stop)
            return FAIL(error, "interrupted");
    return true;
}

static void instruct(const char *text, bool simulated)
{
    if (simulated)
        notice(NOTICE_INFO, "> (rehearsal) %s", text);
    else
        output_prompt(text);
}

/* Only a manual driver and a reading wait where nobody is at the keyboard. */
static bool ask(void *context __attribute__((unused)), const Question *question, Error *error)
{
    if (question->kind == QUESTION_PAUSE)
        return await_end_of_pause(error);
    if (question->kind == QUESTION_MANUAL_DRIVER || (question->answer && !question->simulated))
        return await_line(question->text, question->answer, error);
    OWNED char *text =
        string_format("%s%s Then press Enter.", question->text,
                      question->kind == QUESTION_MEND ? "; Ctrl-C stops the session if you need to." : "");
    if (question->simulated)
        instruct(text, true);
    return question->simulated || !terminal_has_keyboard() || await_line(text, NULL, error);
}

static void on_event(void *context __attribute__((unused)), const Event *event)
{
    switch (event->kind) {
    case EVENT_RIG_OPENS:
        terminal_catch_signals();
        break;
    case EVENT_RIG_CLOSED:
        terminal_release_signals();
        output_status(NULL);
        break;
    case EVENT_INSTRUCTION:
        instruct(event->text, event->simulated);
        if (json_object_get(event->fields, "qr")) {
            output_qr_code(json_object_get(event->fields, "qr"));
            output_prompt(json_string_value(json_object_get(event->fields, "address")));
        }
        break;
    case EVENT_PLAN:
        say_plan(event->fields);
        break;
    case EVENT_DEVICES:
        say_devices(event->fields);
        break;
    case EVENT_BEFORE_TAKE:
        if (pause_toggled(0))
            host.pause = true;
        break;
    case EVENT_TAKE:
        show_take(event->fields, event->covered);
        break;
    case EVENT_METER:
        show_meter(event->fields);
        if (terminal_has_keyboard() && terminal_read_line(event->simulated ? 0.1 : 0, NULL) != LINE_NOT_YET)
            host.stop = true;
        break;
    case EVENT_IMPORTED:
        say_imported(event->fields);
        break;
    case EVENT_FILE_FAILED:
        output_error(event->text);
    }
}

/* Running out of memory ends the program from wherever it is. */
static void leave_rig_safe(void)
{
    host_abandon(&host);
}

Host *terminal_host(void)
{
    host = (Host){NULL, output_notice,           output_progress,      on_event,
                  ask,  terminal_has_keyboard(), output_mode().verbose};
    atexit(leave_rig_safe);
    return &host;
}
