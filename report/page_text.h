/* A bundled page with its data in it. */
#pragma once

#include "formats/json.h"

char *page_text(const char *frame, json_t *data); /* for the caller to free */
