#include "cli/arguments.h"

#include <ctype.h>
#include <glib.h>
#include <string.h>

#include "core/memory.h"

static const Option *find_in(const Option *options, Suggestion *name)
{
    for (const Option *option = options; option->name; option++) {
        if (!strcmp(option->name, name->word))
            return option;
        suggestion_offer(name, option->name);
    }
    return NULL;
}

static char *long_name(const char *word)
{
    if (!strcmp(word, "-o"))
        return string_copy("output");
    if (!strcmp(word, "-h"))
        return string_copy("help");
    const char *name = word + (word[1] == '-' ? 2 : 1);
    return string_format("%.*s", (int)strcspn(name, "="), name);
}

/* Takes one option from `words`, and its value if that is the next word. */
static bool take_option(const Command *command, Request *request, int count, char **words, int *index,
                        Error *error)
{
    const char *word = words[*index];
    OWNED char *name = long_name(word);
    Suggestion suggestion = {.word = name};
    const Option *option = find_in(command_options(command), &suggestion);
    if (!option)
        option = find_in(common_options, &suggestion);
    if (!option && suggestion.best)
        return REFUSE(error, "%s has no option %s; did you mean --%s?", command->name, word, suggestion.best);
    if (!option)
        return REFUSE(error, "%s has no option %s; see `hrtfrig %s --help`", command->name, word,
                      command->name);
    if (option->value && request_has(request, name))
        return REFUSE(error, "--%s is given twice; keep one", name);

    const char *equals = strchr(word, '='), *value = equals ? equals + 1 : "";
    if (equals && !option->value)
        return REFUSE(error, "--%s takes no value", name);
    if (option->value && !equals && *index + 1 < count && strncmp(words[*index + 1], "--", 2) != 0)
        value = words[++*index];
    if (option->value && !*value)
        return REFUSE(error, "%s needs a value: %s", word, option->value);
    const bool is_text = !g_strcmp0(option->value, "NAME") || !g_strcmp0(option->value, "TEXT");
    if (is_text && !g_utf8_validate(value, -1, NULL))
        return REFUSE(error, "--%s is no UTF-8 text; set the terminal, or save the script, to UTF-8", name);
    request_add(request, name, value);
    return true;
}

static bool check_complete(const Command *command, const Request *request, Error *error)
{
    const StringList *operands = &request->operands;
    if (operands->count < command->min_operands)
        return REFUSE(error, "%s needs %s; see `hrtfrig %s --help`", command->name, command->operands,
                      command->name);
    if (operands->count > command->max_operands)
        return REFUSE(error, "%s does not expect '%s'; see `hrtfrig %s --help`", command->name,
                      operands->items[command->max_operands], command->name);
    for (const Option *option = command_options(command); option->name; option++)
        if (option->required && !request_has(request, option->name))
            return REFUSE(error, "%s needs --%s %s (%s)", command->name, option->name, option->value,
                          option->help);

    return true;
}

bool arguments_parse(const Command *command, int count, char **words, Request *request, Error *error)
{

    bool options_ended = false;
    for (int i = 0; i < count; i++) {
        const char *word = words[i];
        if (options_ended || word[0] != '-' || !word[1] || isdigit((unsigned char)word[1]))
            string_list_add(&request->operands, "%s", word);
        else if (!strcmp(word, "--"))
            options_ended = true;
        else if (!take_option(command, request, count, words, &i, error))
            return false;
    }
    return check_complete(command, request, error);
}
