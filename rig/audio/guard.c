#include "rig/audio/guard.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "core/host.h"
#include "core/system.h"

#define POLL_S 0.001

static struct {
    void (*call)(void *argument);
    void *argument;
    atomic_bool running;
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
    guarded.running = false;
    return unused;
}

bool guard_call(void (*call)(void *argument), void *argument, double timeout_s, Error *error)
{
    static bool hung;
    if (!hung) {
        guarded.call = call;
        guarded.argument = argument;
        guarded.running = true;
        const int saved = hide_chatter();
        pthread_t thread;
        const bool started = !pthread_create(&thread, NULL, run, NULL);
        for (const double deadline_s = clock_now_s() + timeout_s;
             started && guarded.running && clock_now_s() < deadline_s;)
            clock_sleep(POLL_S);
        restore_standard_error(saved);
        if (!started)
            return FAIL(error, "cannot start a thread for the audio device; close other programs");
        hung = guarded.running;
        if (hung)
            pthread_detach(thread);
        else
            pthread_join(thread, NULL);
    }
    return !hung ||
           FAIL(error,
                "the audio system did not respond within %g s; restart its server, or replug the interface",
                timeout_s);
}
