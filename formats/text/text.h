/* The one reader of text that people type or save, in any encoding and with any line ends. */
#pragma once

#include <stddef.h>

#include "core/error.h"

/* UTF-8 with "\n" line ends and no byte-order mark, for the caller to free. Unusual spaces become plain ones,
 * and invisible marks are dropped. A byte that is no UTF-8 counts as Windows-1252. */
bool text_read(const char *path, char **text, Error *error);

/* Cuts the blanks off both ends, in place, and returns the new start. */
char *text_trim(char *text);

/* What follows the first of `prefixes` (a list that ends with NULL) that `text` starts with, or NULL. */
const char *text_after_any(const char *text, const char *const *prefixes);

/* What follows a straight or typographic quotation mark at the start of `text`, or NULL. */
const char *text_after_double_quote(const char *text);
const char *text_after_single_quote(const char *text);
