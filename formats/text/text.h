/* The one reader of text that people type or save, in any encoding and with any line ends. */
#pragma once

#include "core/error.h"

/* UTF-8 with "\n" line ends and no byte-order mark, for the caller to free. */
bool text_read(const char *path, char **text, Error *error);
