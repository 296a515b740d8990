/* The command table in the languages of man and of the shells, so that none can fall behind the program.
 * The caller frees each text. */
#pragma once

char *reference_man(void);
char *reference_bash(void);
char *reference_zsh(void);
