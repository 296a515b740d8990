#include "cli/output.h"
#include "cli/reference/reference.h"
#include "cli/usage.h"
#include "core/memory.h"
#include "formats/json.h"

static const struct {
    const char *name;
    char *(*write)(void);
} formats[] = {{"man", reference_man}, {"bash", reference_bash}, {"zsh", reference_zsh}};

static bool say_reference(const char *format, Result *result, Error *error)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (string_same(format, formats[i].name)) {
            OWNED char *text = formats[i].write();
            say("%s", text);
            json_set_text(result->json, "text", text);
            return true;
        }
    return REFUSE(error, "there is no format '%s'; give man, bash or zsh", format);
}

static json_t *describe(const Command *command)
{
    json_t *options = json_array();
    for (const Option *option = command_options(command); option->name; option++)
        json_array_append_new(options,
                              json_pack("{ss ss? ss sb}", "name", option->name, "value", option->value,
                                        "help", option->help, "required", option->required));
    OWNED char *synopsis = usage_synopsis(command);
    return json_pack("{ss ss ss ss? so ss}", "name", command->name, "usage", synopsis, "summary",
                     command->summary, "details", command->details, "options", options, "examples",
                     command->examples);
}

static bool run(const Request *request, Host *host __attribute__((unused)), Result *result, Error *error)
{
    const char *format = request_text(request, "format");
    if (format && request->operands.count)
        return REFUSE(error, "--format covers every command; leave out '%s'", request->operands.items[0]);
    if (format)
        return say_reference(format, result, error);
    if (request->operands.count && string_same(request->operands.items[0], "config")) {
        reference_tell_config(result->json);
        return true;
    }
    const Command *chosen = NULL;
    if (request->operands.count && !command_find(request->operands.items[0], &chosen, error))
        return false;
    if (chosen)
        usage_of_command(chosen);
    else
        usage_of_program();
    json_t *list = json_array();
    for (size_t i = 0; i < command_count; i++)
        if (!chosen || commands[i] == chosen)
            json_array_append_new(list, describe(commands[i]));
    json_object_set_new(result->json, "commands", list);
    return true;
}

const Command command_help = {
    .name = "help",
    .operands = "[COMMAND|config]",
    .max_operands = 1,
    .summary = "explain a command, list the config's keys, or print the man page or a shell's completion",
    .options =
        (const Option[]){{"format", "man|bash|zsh", "print the man page, or the completion for that shell"},
                         {0}},
    .examples = "hrtfrig help measure\nhrtfrig help config\nhrtfrig help --format man",
    .run = run,
};
