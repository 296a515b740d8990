#include "rig/audio/guard.h"

#include <fcntl.h>
#include <glib.h>
#include <stdio.h>
#include <unistd.h>

#include "core/host.h"

static struct {
    void (*call)(void *argument);
    void *argument;
    GAsyncQueue *returned;
} guarded;

/* Returns a copy of standard error, or -1 where it stays as it is. */
static int hide_chatter(void)
{
    const int sink = host_current()->verbose ? -1 : open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (sink < 0)
        return -1;
    fflush(stderr);
    const int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    if (saved >= 0)
        dup2(sink, STDERR_FILENO);
    close(sink);
    return saved;
}

static void restore_standard_error(int saved)
{
    if (saved < 0)
        return;
    fflush(stderr);
    dup2(saved, STDERR_FILENO);
    close(saved);
}

static void *run(void *unused)
{
    guarded.call(guarded.argument);
    g_async_queue_push(guarded.returned, &guarded);
    return unused;
}

bool guard_call(void (*call)(void *argument), void *argument, double timeout_s, Error *error)
{
    static bool hung;
    if (!hung) {
        guarded.call = call;
        guarded.argument = argument;
        guarded.returned = guarded.returned ? guarded.returned : g_async_queue_new();
        const int saved = hide_chatter();
        g_autoptr(GThread) thread = g_thread_try_new(NULL, run, NULL, NULL);
        hung = thread && !g_async_queue_timeout_pop(guarded.returned, (guint64)(timeout_s * G_USEC_PER_SEC));
        restore_standard_error(saved);
        if (!thread)
            return FAIL(error, "cannot start a thread for the audio device; close other programs");
        if (!hung)
            g_thread_join(g_steal_pointer(&thread));
    }
    return !hung || FAIL(error,
                         "the audio system did not respond within %g s; restart its server, or replug the "
                         "interface, and start hrtfrig again",
                         timeout_s);
}
