/* Clocks, cores and the request to stop. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <time.h>

double clock_now_s(void); /* monotonic */
void clock_sleep(double duration_s);

typedef struct {
    char text[24]; /* "2031-05-17 09:30:00", in UTC */
} Timestamp;

Timestamp timestamp_of(time_t moment);

size_t system_cores(void);

/* Set by Ctrl-C or SIGTERM while a rig is open. Both are safe in a signal handler and in the audio callback.
 */
void interrupt_request(void);
bool interrupt_requested(void);
