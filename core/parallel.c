#include "core/parallel.h"

#include <glib.h>
#include <stdatomic.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/matrix.h"
#include "core/system.h"

static size_t job_limit;
static _Thread_local bool working;

typedef struct {
    const char *label;
    size_t count;
    void (*work)(void *context, size_t index);
    void *context;
    atomic_size_t next;
    Host *host;
} Batch;

size_t parallel_jobs(void)
{
    return job_limit ? min_size(job_limit, system_cores()) : system_cores();
}

void parallel_set_jobs(size_t jobs)
{
    job_limit = jobs;
    matrix_set_threads(parallel_jobs());
}

static void drain(Batch *batch, bool shows_progress)
{
    for (size_t i; (i = atomic_fetch_add(&batch->next, 1)) < batch->count;) {
        if (shows_progress)
            notice_progress(batch->label, i, batch->count);
        batch->work(batch->context, i);
    }
    if (shows_progress)
        notice_progress(batch->label, batch->count, batch->count);
}

static void *assist(void *batch)
{
    HOSTED_BY(((Batch *)batch)->host);
    working = true;
    drain(batch, false);
    return NULL;
}

void parallel_for(const char *label, size_t count, void (*work)(void *context, size_t index), void *context)
{
    Batch batch = {label, count, work, context, 0, host_current()};
    if (working || count < 2) {
        drain(&batch, false);
        return;
    }
    const size_t wanted = min_size(parallel_jobs(), count) - 1;
    OWNED GThread **threads = NEW(GThread *, wanted);
    matrix_set_threads(1);
    size_t started = 0;
    while (started < wanted && (threads[started] = g_thread_try_new(NULL, assist, &batch, NULL)))
        started++;
    working = true;
    drain(&batch, label != NULL);
    working = false;
    for (size_t i = 0; i < started; i++)
        g_thread_join(threads[i]);
    matrix_set_threads(parallel_jobs());
}

typedef struct {
    bool (*work)(void *context, size_t index, Error *error);
    void *context;
    atomic_size_t failed; /* the lowest index that has */
    GMutex lock;
    Error *error;
} Attempts;

static void attempt(void *context, size_t index)
{
    Attempts *attempts = context;
    Error error;
    if (index > attempts->failed || attempts->work(attempts->context, index, &error))
        return;
    g_mutex_lock(&attempts->lock);
    if (index < attempts->failed) {
        attempts->failed = index;
        *attempts->error = error;
    }
    g_mutex_unlock(&attempts->lock);
}

bool parallel_try(const char *label, size_t count, bool (*work)(void *context, size_t index, Error *error),
                  void *context, Error *error)
{
    Attempts attempts = {work, context, count, {0}, error};
    parallel_for(label, count, attempt, &attempts);
    g_mutex_clear(&attempts.lock);
    return attempts.failed == count;
}
