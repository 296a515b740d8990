/* A command describes itself in one table, from which come its parsing, its help, the man page and the
 * shell's completion. Each is one file in cli/commands/, and one row in cli/command.c. */
#pragma once

#include <stdint.h>

#include "jobs/jobs.h"

typedef struct {
    const char *name;  /* without its dashes; "output" is also -o */
    const char *value; /* such as "FILE"; NULL for a flag */
    const char *help;
    bool required;
} Option;

typedef struct {
    const char *name;
    const char *operands; /* such as "IN SOUND.wav" */
    size_t min_operands, max_operands;
    const char *summary;   /* one line */
    const char *details;   /* paragraphs, which the help wraps; or NULL */
    const Option *options; /* ends with a NULL name; or NULL */
    bool processes;        /* it also has the options that stand for keys of the config */
    const char *examples;  /* whole command lines, one to a line */
    JobRun *run;
    void (*say)(const Request *request, const json_t *result); /* words the result */
} Command;

extern const Option common_options[];
extern const Command *const commands[];
extern const size_t command_count;

/* All but the common ones. The list ends with a NULL name, and lasts until the next call. */
const Option *command_options(const Command *command);

bool command_find(const char *name, const Command **command, Error *error);
