#include "jobs/batch/workers.h"

#include <errno.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/memory.h"

typedef struct {
    pid_t process;
    size_t index;
} Worker;

static bool start(const Workers *workers, size_t index, Worker *worker, struct pollfd *answer)
{
    int ends[2];
    if (pipe(ends))
        return false;
    fflush(NULL);
    *worker = (Worker){fork(), index};
    if (!worker->process) {
        close(ends[0]);
        _exit(json_dumpfd(workers->work(workers->context, index), ends[1], JSON_COMPACT) != 0);
    }
    close(ends[1]);
    *answer = (struct pollfd){.fd = ends[0], .events = POLLIN};
    if (worker->process < 0)
        close(ends[0]);
    return worker->process > 0;
}

/* A worker writes only once it is done, so reading to the end does not hold up the others. */
static void collect(const Workers *workers, Worker worker, int descriptor)
{
    json_t *answer = json_loadfd(descriptor, 0, NULL);
    close(descriptor);
    while (waitpid(worker.process, NULL, 0) < 0 && errno == EINTR)
        continue;
    workers->finish(workers->context, worker.index, answer);
}

void workers_run(const Workers *workers)
{
    OWNED Worker *running = NEW(Worker, workers->at_once);
    OWNED struct pollfd *answers = NEW(struct pollfd, workers->at_once);
    for (size_t next = 0, busy = 0; next < workers->count || busy;) {
        const bool has_room = next < workers->count && busy < workers->at_once;
        if (has_room && start(workers, next, &running[busy], &answers[busy])) {
            next++, busy++;
        } else if (!busy) {
            workers->finish(workers->context, next++, NULL);
        } else if (poll(answers, busy, -1) > 0) {
            size_t ready = 0;
            while (!answers[ready].revents)
                ready++;
            collect(workers, running[ready], answers[ready].fd);
            busy--;
            running[ready] = running[busy];
            answers[ready] = answers[busy];
        }
    }
}
