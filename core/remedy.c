#include "core/remedy.h"

#include <string.h>

#include "core/memory.h"
#include "core/strings.h"

static const struct {
    const char *opening, *typed_before, *typed_after;
} codes[] = {
    [REMEDY_OPTION] = {"{{option ", "--", ""},
    [REMEDY_COMMAND] = {"{{command ", "`hrtfrig ", "`"},
    [REMEDY_JOB] = {"{{job ", "`", "`"},
    [REMEDY_LINE] = {"{{line ", "hrtfrig ", ""},
};

static const char *next_opening(const char *text, RemedyCode *code)
{
    for (; (text = strstr(text, "{{")); text++)
        for (*code = 0; *code < COUNT_OF(codes); ++*code)
            if (!strncmp(text, codes[*code].opening, strlen(codes[*code].opening)))
                return text;
    return NULL;
}

char *remedies_word(const char *text, char *(*word)(void *context, const Remedy *remedy), void *context)
{
    char *worded = NULL;
    RemedyCode code;
    for (const char *open, *close; (open = next_opening(text, &code)) && (close = strstr(open, "}}"));
         text = close + 2) {
        const char *start = open + strlen(codes[code].opening);
        OWNED char *name = string_format("%.*s", (int)(close - start), start);
        char *space = strchr(name, ' ');
        if (space)
            *space = '\0';
        OWNED char *words = word(context, &(Remedy){code, name, space ? space + 1 : ""});
        string_append(&worded, "%.*s%s", (int)(open - text), text, words);
    }
    string_append(&worded, "%s", text);
    return worded;
}

static char *as_typed(void *context __attribute__((unused)), const Remedy *remedy)
{
    /* A value that begins with a dash would be taken for the next option. */
    const bool dashed = remedy->code == REMEDY_OPTION && remedy->values[strspn(remedy->values, "'")] == '-';
    const char *between = dashed ? "=" : *remedy->values ? " " : "";
    if (remedy->code == REMEDY_OPTION && !strcmp(remedy->name, "output"))
        return string_copy("-o");
    return string_format("%s%s%s%s%s", codes[remedy->code].typed_before, remedy->name, between,
                         remedy->values, codes[remedy->code].typed_after);
}

char *remedies_as_typed(const char *text)
{
    return remedies_word(text, as_typed, NULL);
}
