#include <string.h>

#include "cli/reference/reference.h"
#include "cli/usage.h"
#include "core/memory.h"

/* Adds a line of running text, in which `line_break` takes the place of each run of line ends. */
static void add_text(char **page, const char *text, const char *line_break)
{
    for (const char *at = text; *at; at++) {
        if ((at == text || at[-1] == '\n') && strchr(".' ", *at))
            string_append(page, "\\&");
        if (*at == '\n') {
            at += strspn(at + 1, "\n");
            string_append(page, "%s", at[1] ? line_break : "");
        } else if (strchr("\\-'`", *at)) {
            string_append(page, "%s",
                          *at == '\\'  ? "\\e"
                          : *at == '-' ? "\\-"
                          : *at == '`' ? "\\(ga"
                                       : "\\(aq");
        } else {
            string_append(page, "%c", *at);
        }
    }
    string_append(page, "\n");
}

static void add_options(char **page, const Option *options)
{
    for (const Option *option = options; option->name; option++) {
        OWNED char *form =
            string_format("%s--%s%s%s", strcmp(option->name, "output") ? "" : "-o, ", option->name,
                          option->value ? " " : "", option->value ? option->value : "");
        string_append(page, ".TP\n.B ");
        add_text(page, form, " ");
        add_text(page, option->help, "\n.br\n");
    }
}

static void add_command(char **page, const Command *command)
{
    OWNED char *synopsis = usage_synopsis(command);
    string_append(page, ".SS %s\n.B ", command->name);
    add_text(page, synopsis, " ");
    string_append(page, ".PP\n");
    add_text(page, command->summary, " ");
    if (command->details) {
        string_append(page, ".PP\n");
        add_text(page, command->details, "\n.PP\n");
    }
    add_options(page, command_options(command));
    string_append(page, ".PP\nExample:\n.RS\n");
    add_text(page, command->examples, "\n.br\n");
    string_append(page, ".RE\n");
}

char *reference_man(void)
{
    char *page =
        string_copy(".\\\" -*- coding: UTF-8 -*-\n"
                    ".TH HRTFRIG 1 \"\" \"hrtfrig " HRTFRIG_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
                    ".SH NAME\nhrtfrig \\- measure a person's HRTF and write it as a SOFA file\n"
                    ".SH SYNOPSIS\n.B hrtfrig\n.I COMMAND\n[options]\n"
                    ".SH DESCRIPTION\nhrtfrig plays sweeps from a few directions, records them at the ears, "
                    "and fits a full head-related transfer function to them.\n"
                    "Directions are in degrees: azimuth counter-clockwise from the front, elevation up from "
                    "the horizon.\n"
                    "Results go to standard output, and progress and warnings to standard error.\n"
                    ".SH OPTIONS\nEvery command takes these.\n");
    add_options(&page, common_options);
    string_append(&page, ".SH COMMANDS\n");
    for (size_t i = 0; i < command_count; i++)
        add_command(&page, commands[i]);
    string_append(&page,
                  ".SH EXIT STATUS\n.TP\n0\ndone\n.TP\n1\nfailed\n.TP\n2\nwrong usage or unusable input\n"
                  ".TP\n3\nfinished, but takes or their set failed a check\n"
                  ".SH ENVIRONMENT\n.TP\n.B NO_COLOR\nturns colour off\n"
                  ".SH SEE ALSO\nThe manual and the example configs are in\n.I share/doc/hrtfrig\n"
                  "under the prefix of the installation, such as\n.IR /usr .\n");
    return page;
}
