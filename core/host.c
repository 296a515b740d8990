#include "core/host.h"

static _Thread_local Host *bound, nobody;

void host_reset(Host *host)
{
    string_list_free(&host->warnings);
    host->stop = host->pause = false;
}

Host *host_current(void)
{
    return bound ? bound : &nobody;
}

Host *host_bind(Host *host)
{
    Host *before = bound;
    bound = host;
    return before;
}

void host_restore(Host **before)
{
    bound = *before;
}

bool interrupt_requested(void)
{
    return host_current()->stop;
}
