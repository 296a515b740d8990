/* Clocks and cores. */
#pragma once

#include <stddef.h>
#include <time.h>

double clock_now_s(void); /* monotonic */
void clock_sleep(double duration_s);

typedef struct {
    char text[24]; /* "2031-05-17 09:30:00", in UTC */
} Timestamp;

Timestamp timestamp_of(time_t moment);

size_t system_cores(void);
