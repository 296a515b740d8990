/* What the page shows, kept here so that a reload loses nothing. It is a set of named parts and a list of
 * takes, and a page asks for whatever has changed since the version that it has. */
#pragma once

#include <glib.h>
#include <jansson.h>

typedef struct {
    GMutex lock; /* hold it for all of the functions below */
    GCond changed;
    json_int_t version;
    json_t *parts, *part_versions;
    json_t *takes; /* each with its "version" */
} State;

void state_init(State *state);
void state_free(State *state);

void state_set(State *state, const char *name, json_t *part); /* takes the part over */
json_t *state_change(State *state, const char *name);         /* the part, for the caller to change */
void state_add_take(State *state, json_t *take);              /* takes it over */
void state_clear_takes(State *state);

/* Waits for any change, for at most `duration_s`. */
void state_wait(State *state, double duration_s);

/* As JSON text, for the caller to free. */
char *state_since(const State *state, json_int_t version);

#define STATE_LOCKED(state)                                                                                  \
    g_autoptr(GMutexLocker) state_locker G_GNUC_UNUSED = g_mutex_locker_new(&(state)->lock)
