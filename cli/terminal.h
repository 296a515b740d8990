/* The terminal and signals: the one place in cli/ that calls the operating system. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

bool terminal_is_screen(FILE *stream); /* a terminal that can move its cursor */
bool terminal_has_keyboard(void);      /* standard input is a terminal, and we are in its foreground */
size_t terminal_columns(void);

/* A closed pipe or a file size limit then makes a write fail, instead of ending the program. */
void terminal_ignore_write_signals(void);

/* From now on Ctrl-C, SIGTERM and a hang-up stop this thread's host, and Ctrl-Z and SIGUSR1 pause it. */
void terminal_catch_signals(void);
void terminal_release_signals(void);

typedef enum { LINE_READ, LINE_NOT_YET, LINE_END_OF_INPUT } LineStatus;

/* Waits at most `timeout_s` for a line on standard input, and appends its text to `*text`, unless that is
 * NULL. */
LineStatus terminal_read_line(double timeout_s, char **text);

/* Drops what was typed ahead on a terminal, so that a stray Enter answers no question. */
void terminal_drop_typed(void);
