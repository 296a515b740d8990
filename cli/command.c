#include "cli/command.h"

#include <string.h>

#include "core/memory.h"
#include "formats/config/sections.h"

extern const Command command_console, command_init, command_devices, command_check, command_calibrate,
    command_measure, command_import, command_sweep, command_process, command_deconvolve, command_grid,
    command_plan, command_prior, command_upsample, command_select, command_rotate, command_info,
    command_compare, command_analyze, command_report, command_export, command_render, command_publish,
    command_help;

const Command *const commands[] = {
    &command_console, &command_init,   &command_devices, &command_check,    &command_calibrate,
    &command_measure, &command_import, &command_sweep,   &command_process,  &command_deconvolve,
    &command_grid,    &command_plan,   &command_prior,   &command_upsample, &command_select,
    &command_rotate,  &command_info,   &command_compare, &command_analyze,  &command_report,
    &command_export,  &command_render, &command_publish, &command_help,
};

const size_t command_count = COUNT_OF(commands);

const Option common_options[] = {
    {"json", NULL, "print the result as JSON"},
    {"quiet", NULL, "print no progress and no notes"},
    {"verbose", NULL, "print details, and what the audio libraries say"},
    {"jobs", "N", "use at most N cores (default: all)"},
    {"help", NULL, "print this help"},
    {0},
};

const Option *command_options(const Command *command)
{
    enum { MOST = 64 };
    static Option all[MOST + 1];
    size_t count = 0;
    for (const Option *option = command->options; option && option->name && count < MOST; option++)
        all[count++] = *option;
    for (const Section *section = config_sections; command->processes && section->name; section++)
        for (const Key *key = section->keys; key->name && count < MOST; key++)
            if (key->option.name)
                all[count++] = (Option){key->option.name, key->option.value, key->option.help};
    all[count] = (Option){0};
    return all;
}

bool command_find(const char *name, const Command **command, Error *error)
{
    Suggestion suggestion = {.word = name};
    for (size_t i = 0; i < command_count; i++) {
        *command = commands[i];
        if (!strcmp(name, commands[i]->name))
            return true;
        suggestion_offer(&suggestion, commands[i]->name);
    }
    if (suggestion.best)
        return REFUSE(error, "there is no command '%s'; did you mean '%s'?", name, suggestion.best);
    return REFUSE(error, "there is no command '%s'; `hrtfrig --help` lists them", name);
}
