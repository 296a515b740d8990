#include "cli/terminal.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "core/host.h"
#include "core/memory.h"

static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT}, pause_signals[] = {SIGTSTP, SIGUSR1};
static Host *signalled;

bool terminal_is_screen(FILE *stream)
{
    const char *kind = getenv("TERM");
    return isatty(fileno(stream)) && !(kind && !strcmp(kind, "dumb"));
}

bool terminal_has_keyboard(void)
{
    if (!isatty(STDIN_FILENO))
        return false;
    const pid_t foreground = tcgetpgrp(STDIN_FILENO);
    return foreground < 0 || foreground == getpgrp();
}

size_t terminal_columns(void)
{
    struct winsize size;
    return !ioctl(STDERR_FILENO, TIOCGWINSZ, &size) && size.ws_col > 1 ? size.ws_col : 80;
}

static void handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

void terminal_ignore_write_signals(void)
{
    handle(SIGPIPE, SIG_IGN);
    handle(SIGXFSZ, SIG_IGN);
}

static void on_stop(int number __attribute__((unused)))
{
    signalled->stop = true;
}

static void on_pause(int number __attribute__((unused)))
{
    signalled->pause = true;
}

static void handle_all(void (*stop)(int), void (*pause_handler)(int))
{
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        handle(stop_signals[i], stop);
    for (size_t i = 0; i < COUNT_OF(pause_signals); i++)
        handle(pause_signals[i], pause_handler);
}

void terminal_catch_signals(void)
{
    signalled = host_current();
    handle_all(on_stop, on_pause);
}

void terminal_release_signals(void)
{
    handle_all(SIG_DFL, SIG_DFL);
    handle(SIGUSR1, SIG_IGN);
}

LineStatus terminal_read_line(double timeout_s, char **text)
{
    /* Byte by byte, so that the answers to later questions stay in the pipe. */
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    for (int taken = 0; taken < 4096 && poll(&input, 1, (int)(1000 * timeout_s)) > 0; taken++) {
        char letter;
        const ssize_t count = read(STDIN_FILENO, &letter, 1);
        if (count < 0 && (errno == EINTR || errno == EAGAIN))
            break;
        if (count <= 0)
            return LINE_END_OF_INPUT;
        if (letter == '\n')
            return LINE_READ;
        if (text)
            string_append(text, "%c", letter);
    }
    return LINE_NOT_YET;
}

void terminal_drop_typed(void)
{
    if (terminal_has_keyboard())
        tcflush(STDIN_FILENO, TCIFLUSH);
}
