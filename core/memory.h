/* Allocation that never returns NULL, and variables that free themselves.
 * Check sizes that come from input against core/limits.h first. */
#pragma once

#include <stddef.h>

/* Zeroed memory, to be released with free(). */
void *memory_new(size_t count, size_t size) __attribute__((returns_nonnull, malloc));
void *memory_resize(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));
void *memory_copy(const void *source, size_t count, size_t size) __attribute__((returns_nonnull));

/* Called when memory runs out. It must not return. */
void memory_on_exhaustion(void (*handler)(void));

void memory_free_variable(void *address_of_pointer);

#define NEW(type, count) ((type *)memory_new(count, sizeof(type)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* `OWNED double *x = NEW(double, n);` is freed when it goes out of scope. */
#define OWNED __attribute__((cleanup(memory_free_variable)))

/* `SCOPED(grid_free) Grid grid = {0};` likewise. Every thing_free accepts a zeroed thing and leaves one. */
#define SCOPED(release) __attribute__((cleanup(release)))
