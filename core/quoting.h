/* Text from outside, such as a file's name, written so that it stays text. The caller frees the results. */
#pragma once

#include <stdbool.h>

/* Of the character that `text` starts with. Also true for what is no UTF-8, for Unicode's line ends and for
 * the marks that turn the direction of the text. */
bool is_control_character(const char *text);

/* A path as one word of a shell command. It holds no control character, so it can be printed and pasted. */
char *quoted_for_shell(const char *path);

/* UTF-8 stays as it is. Any other byte, as a file's name may have, is spelt out in the form %DF. */
char *quoted_as_utf8(const char *text);

/* A JSON string with its quotes, without control characters. NULL for text that is no UTF-8. */
char *quoted_for_json(const char *text);

/* As the value of an option in one of FFmpeg's filter graphs. */
char *quoted_for_ffmpeg(const char *path);
