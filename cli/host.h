/* The person at the terminal, as the jobs' Host. */
#pragma once

#include "jobs/host.h"

Host *terminal_host(void); /* once the output has its mode */
