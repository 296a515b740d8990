/* The one reader of text that people type or save. It takes UTF-8, with any line ends. */
#pragma once

#include "core/strings.h"

enum { TEXT_LONGEST_LINE = 65536 }; /* in bytes; a spreadsheet may pad a row with 16,384 empty cells */

#define TEXT_NOT_UTF8 "this is no UTF-8 text; save the file as UTF-8 (in Excel, as \"CSV UTF-8\")"

/* The text has "\n" line ends, plain spaces and no invisible marks. The caller frees it.
 * `encoding` is NULL but for a stored copy. Where `blanked_line` is given, bytes that are no UTF-8 become
 * blanks and are not refused, and it gets the last line that had one. */
bool text_read(const char *path, const char *encoding, char **text, size_t *blanked_line, Error *error);

/* What follows the first of `prefixes` (a list that ends with NULL) that `text` starts with, or NULL. */
const char *text_after_any(const char *text, const char *const *prefixes);

/* Whether `word` is one of `words`, which are parted by blanks, in any letter case. */
bool text_is_among(const char *word, const char *words);

/* The straight and typographic quotation marks: single ones where `text` starts with one, and else double. */
const char *const *text_quotes_like(const char *text);
