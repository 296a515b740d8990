#include "cli/usage.h"

#include <string.h>

#include "cli/output.h"
#include "core/memory.h"

enum { PAGE_WIDTH = 80, HELP_COLUMN = 26 };

/* Goes on from column `indent`, and breaks lines between words. */
static void say_wrapped(const char *text, int indent)
{
    int column = indent;
    while (*text) {
        const int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > PAGE_WIDTH) {
            say("\n%*s", indent, "");
            column = indent;
        }
        say("%s%.*s", column > indent ? " " : "", length, text);
        column += length + (column > indent);
        text += length;
        if (*text == '\n') {
            say("\n%*s", indent, "");
            column = indent;
        }
        text += *text != '\0';
    }
    say("\n");
}

static void say_options(const Option *options)
{
    for (const Option *option = options; option->name; option++) {
        OWNED char *form = string_format("  %s--%s %s", strcmp(option->name, "output") ? "" : "-o, ",
                                         option->name, option->value ? option->value : "");
        if (strlen(form) >= HELP_COLUMN)
            say("%s\n%*s", form, HELP_COLUMN, "");
        else
            say("%-*s", HELP_COLUMN, form);
        say_wrapped(option->help, HELP_COLUMN);
    }
}

char *usage_synopsis(const Command *command)
{
    char *text = string_format("hrtfrig %s", command->name);
    if (command->operands && *command->operands)
        string_append(&text, " %s", command->operands);
    for (const Option *option = command_options(command); option->name; option++) {
        if (option->required && !strcmp(option->name, "output"))
            string_append(&text, " -o %s", option->value);
        else if (option->required)
            string_append(&text, " --%s %s", option->name, option->value);
    }
    string_append(&text, " [options]");
    return text;
}

void usage_of_command(const Command *command)
{
    OWNED char *synopsis = usage_synopsis(command);
    say("Usage: %s\n\n", synopsis);
    say_wrapped(command->summary, 0);
    if (command->details) {
        say("\n");
        say_wrapped(command->details, 0);
    }
    say("\nOptions:\n");
    say_options(command_options(command));
    say_options(common_options);
    say("\nExample:\n");
    for (const char *line = command->examples; *line;) {
        const int length = (int)strcspn(line, "\n");
        say("  %.*s\n", length, line);
        line += length + (line[length] != '\0');
    }
}

void usage_of_program(void)
{
    say("hrtfrig measures a person's HRTF and writes it as a SOFA file.\n\n"
        "Usage: hrtfrig COMMAND [options]\n\nCommands:\n");
    for (size_t i = 0; i < command_count; i++) {
        say("  %-12s", commands[i]->name);
        say_wrapped(commands[i]->summary, 14);
    }
    say("\nOptions of every command:\n");
    say_options(common_options);
    say("\nExample, with no hardware:\n"
        "  hrtfrig init relay-arc -o rig\n"
        "  hrtfrig measure rig/rig.ini -o session --simulate\n\n"
        "`hrtfrig COMMAND --help` explains a command, and `hrtfrig --version` names the\nrelease. Exit "
        "status: 0 done, 1 failed, 2 wrong usage or unusable input,\n"
        "3 finished, but takes or their set failed a check.\n");
}
