/* An option or a command that a message advises. The engine never spells it, but writes its code, its name
 * and its values in double braces:
 *
 *     WARN("%s is unfinished; add {{option resume}}, or run {{command process %s}}", ...);
 *
 * So a remedy travels with its text through errors, lists and JSON. A front end takes it out as data, and
 * words it in its own way: a flag in the terminal, a button on a page. */
#pragma once

typedef enum {
    REMEDY_OPTION,  /* {{option retake all}} */
    REMEDY_COMMAND, /* {{command calibrate level}} */
    REMEDY_JOB,     /* {{job process}}: a command that is only named in passing */
    REMEDY_LINE,    /* {{line measure rig.ini -o me}}: to be copied, with the options right after it */
} RemedyCode;

typedef struct {
    RemedyCode code;
    const char *name;   /* of an option of a Request, or of a job */
    const char *values; /* what follows the name, quoted as for a shell; may be "" */
} Remedy;

/* The text with each remedy in the words of `word`. Both results are for their caller to free. */
char *remedies_word(const char *text, char *(*word)(void *context, const Remedy *remedy), void *context);

/* As they are typed on the command line, which is also how stored files have them. */
char *remedies_as_typed(const char *text);
