/* The second front end: a web server on loopback, and its one page. */
#pragma once

#include "core/host.h"

typedef struct Console Console;

typedef struct {
    const char *folder; /* it is made if need be, and becomes the working folder */
    int port;           /* 0 for any */
    bool simulate, verbose;
} ConsoleSettings;

bool console_open(ConsoleSettings settings, Console **opened, Error *error);
const char *console_address(const Console *console);

/* Returns once `terminal` is told to stop. Its pause is passed on to the job. */
void console_serve(Console *console, Host *terminal);

void console_abandon(Console *console); /* see host_abandon() */
void console_close(Console **opened);   /* stops the job, and waits for it */
