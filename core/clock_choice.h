/* Whether takes that were made elsewhere share a clock, as their user states it. */
#pragma once

typedef enum { CLOCK_AUTO, CLOCK_SHARED, CLOCK_SEPARATE } ClockChoice;
