#include "core/memory.h"

#include <glib.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static void (*on_exhaustion)(void);

static void *checked(void *memory)
{
    if (memory)
        return memory;
    if (on_exhaustion)
        on_exhaustion();
    abort();
}

/* GLib reports an allocation that failed as a fatal error, and then aborts. */
static void on_glib_error(const char *domain, GLogLevelFlags level, const char *message, void *context)
{
    if (strstr(message, "allocat"))
        on_exhaustion();
    g_log_default_handler(domain, level, message, context);
}

void memory_on_exhaustion(void (*handler)(void))
{
    on_exhaustion = handler;
    g_log_set_handler("GLib", G_LOG_LEVEL_ERROR | G_LOG_FLAG_FATAL, on_glib_error, NULL);
}

void *memory_new(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size));
}

void *memory_resize(void *memory, size_t count, size_t size)
{
    return checked(count > SIZE_MAX / size ? NULL : realloc(memory, (count ? count : 1) * size));
}

void *memory_copy(const void *source, size_t count, size_t size)
{
    void *copy = memory_resize(NULL, count, size);
    return count ? memcpy(copy, source, count * size) : copy;
}

void memory_free_variable(void *address_of_pointer)
{
    free(*(void **)address_of_pointer);
}
