/* What a free head has covered so far, for the terminal. */
#pragma once

#include "formats/session/take_log.h"

/* A map of a few lines, each with its line end, for the caller to free. */
char *coverage_map(const TakeLog *log);
