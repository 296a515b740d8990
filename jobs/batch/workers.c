#include "jobs/batch/workers.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/host.h"
#include "core/memory.h"

typedef struct {
    pid_t process;
    size_t index;
} Worker;

enum { STOP_POLL_MS = 50 };

/* Nothing is ever written to the lifeline. It ends when the batch closes it or dies, however it dies. */
static void *end_with_lifeline(void *descriptor)
{
    while (read(GPOINTER_TO_INT(descriptor), &(char){0}, 1) < 0 && errno == EINTR)
        continue;
    _exit(ERROR_FAILED);
}

static bool start(const Workers *workers, const int lifeline[2], size_t index, Worker *worker,
                  struct pollfd *answer)
{
    int ends[2];
    if (pipe(ends))
        return false;
    fflush(NULL);
    *worker = (Worker){fork(), index};
    if (!worker->process) {
        close(ends[0]);
        close(lifeline[1]);
        g_thread_new("lifeline", end_with_lifeline, GINT_TO_POINTER(lifeline[0]));
        _exit(json_dumpfd(workers->work(workers->context, index), ends[1], JSON_COMPACT) != 0);
    }
    close(ends[1]);
    *answer = (struct pollfd){.fd = ends[0], .events = POLLIN};
    if (worker->process < 0)
        close(ends[0]);
    return worker->process > 0;
}

/* A worker writes only once it is done, so reading to the end does not hold up the others. */
static json_t *collect(Worker worker, int descriptor)
{
    json_t *answer = json_loadfd(descriptor, 0, NULL);
    close(descriptor);
    while (waitpid(worker.process, NULL, 0) < 0 && errno == EINTR)
        continue;
    return answer;
}

bool workers_run(const Workers *workers, Error *error)
{
    int lifeline[2];
    if (pipe(lifeline))
        return FAIL(error, "cannot start the batch: %s; close other programs", g_strerror(errno));
    OWNED Worker *running = NEW(Worker, workers->at_once);
    OWNED struct pollfd *answers = NEW(struct pollfd, workers->at_once);
    size_t next = 0, busy = 0;
    while ((next < workers->count || busy) && !interrupt_requested()) {
        const bool has_room = next < workers->count && busy < workers->at_once;
        if (has_room && start(workers, lifeline, next, &running[busy], &answers[busy])) {
            next++, busy++;
        } else if (!busy) {
            workers->finish(workers->context, next++, NULL);
        } else if (poll(answers, busy, STOP_POLL_MS) > 0) {
            size_t ready = 0;
            while (!answers[ready].revents)
                ready++;
            workers->finish(workers->context, running[ready].index,
                            collect(running[ready], answers[ready].fd));
            busy--;
            running[ready] = running[busy];
            answers[ready] = answers[busy];
        }
    }
    close(lifeline[1]);
    close(lifeline[0]);
    for (size_t i = 0; i < busy; i++)
        json_decref(collect(running[i], answers[i].fd));
    return (next == workers->count && !busy) || FAIL(error, "interrupted");
}
