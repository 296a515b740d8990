/* The one way to report failure: return false and fill an Error.
 * A message says what failed, where (file and line, device, loudspeaker) and what to do next. */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* The values are the program's exit statuses. */
typedef enum {
    ERROR_NONE = 0,
    ERROR_FAILED = 1, /* a device, the disk or a computation failed */
    ERROR_INPUT = 2,  /* wrong usage or unusable input */
} ErrorKind;

typedef struct {
    ErrorKind kind;
    char message[1024];
} Error;

void error_set(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3);

/* Puts "TEXT: " before the message, to name the place where it happened. */
void error_prefix(Error *error, const char *format, ...) PRINTF_LIKE(2);

/* These are macros so that the compiler sees the false in `return FAIL(...)`. */
#define FAIL(error, ...) (error_set(error, ERROR_FAILED, __VA_ARGS__), false)
#define REFUSE(error, ...) (error_set(error, ERROR_INPUT, __VA_ARGS__), false)
#define FAIL_AT(error, ...) (error_prefix(error, __VA_ARGS__), false)
