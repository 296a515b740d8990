/* A job's only way to a person. A front end fills in a Host and hands it to the job, which binds it to its
 * threads, so that the code below need not pass it on. Jobs with different hosts do not see each other. */
#pragma once

#include <glib.h>
#include <stdatomic.h>

#include "core/memory.h"
#include "core/notice.h"

typedef struct Event Event; /* both in jobs/host.h */
typedef struct Question Question;

/* Start from zero. Any function may be NULL. */
typedef struct {
    void *context;

    /* From any thread of the job, one call at a time. Each warning comes once. */
    void (*notice)(void *context, NoticeKind kind, const char *text);
    void (*progress)(void *context, const char *label, size_t done, size_t total);

    /* From the job's own thread, and never during a sound. `ask` returns true to go on, and must fail soon
     * once `stop` is set. */
    void (*event)(void *context, const Event *event);
    bool (*ask)(void *context, const Question *question, Error *error);

    bool attended; /* somebody is there to mend a fault, or to end the meter */
    bool verbose;  /* the audio libraries may write to standard error */

    /* Any thread or signal handler may set these. A stop silences and brakes the rig at once, and the job
     * ends so that it can be resumed. A pause comes before the next take. */
    atomic_bool stop, pause;

    /* The engine's own. */
    StringList warnings, *collected;
    atomic_bool muted;
    GMutex lock;
    void *open_rig;
} Host;

/* Forgets the warnings, the stop and the pause: between two jobs, and after the last. */
void host_reset(Host *host);

Host *host_current(void);    /* of this thread; one that hears nothing where none is bound */
Host *host_bind(Host *host); /* returns the one before */
void host_restore(Host **before);

/* Binds the host to this thread until the end of the block. */
#define HOSTED_BY(host) SCOPED(host_restore) __attribute__((unused)) Host *host_before = host_bind(host)

bool interrupt_requested(void); /* this thread's host has asked to stop */
