#include "jobs/chain/findings.h"

#include <stdlib.h>

#include "core/head/mistakes.h"
#include "core/memory.h"
#include "core/quoting.h"
#include "jobs/chain/summary.h"

void findings_set_fault(Findings *findings, GeometryFault fault, const char *text)
{
    if (findings->fault)
        return;
    findings->fault = fault;
    string_replace(&findings->fault_text, string_copy(text));
}

void findings_free(Findings *findings)
{
    string_list_free(&findings->corrections);
    string_list_free(&findings->unheeded);
    free(findings->fault_text);
    free(findings->change_text);
    *findings = (Findings){0};
}

bool findings_forbid_fit(const Findings *findings)
{
    return findings->fault && findings->fault != GEOMETRY_LOUDSPEAKER;
}

void findings_record(const Findings *findings, bool stated, Attributes *attributes)
{
    attributes_set(attributes, GEOMETRY_ATTRIBUTE, "%s",
                   stated                        ? "stated"
                   : findings->corrections.count ? "put right, since:"
                   : findings->checked           ? "checked"
                                                 : "not checked");
    for (size_t i = 0; i < findings->corrections.count; i++)
        attributes_add_line(attributes, GEOMETRY_ATTRIBUTE, findings->corrections.items[i]);
    if (findings->change_text) {
        OWNED char *line = string_format("Unverified: during the session, %s.", findings->change_brief);
        attributes_add_line(attributes, "Comment", line);
    }
    if (findings_forbid_fit(findings)) {
        OWNED char *line = string_format("Not to be used: %s.", findings->fault_text);
        attributes_set(attributes, GEOMETRY_ATTRIBUTE, "faulty");
        attributes_add_line(attributes, "Comment", line);
    }
}

static const char *cure_of(GeometryFault fault, bool imported)
{
    switch (fault) {
    case GEOMETRY_NO_DELAY:
        return "Record both ears together, and cut them at the same instant";
    case GEOMETRY_UNRELATED:
        return imported
                   ? "Check that each row has the right file or sweep, and import again"
                   : "Check that the table turns and the loudspeakers are wired as listed, and measure again";
    case GEOMETRY_HEAD_IN_REFERENCE:
        return "Take a reference with the chair empty and the microphones where the head's centre was. The "
               "takes need not be made again";
    case GEOMETRY_LOUDSPEAKER:
        return "Its takes are left out. Mend it and measure them again; or, if it is to stay so, take a new "
               "reference";
    default:
        return "No new takes are needed, but only you can tell which. Tap the left microphone: if the left "
               "channel hears it, run the command that ends in clockwise, and if not, the other";
    }
}

static void offer_commands(GeometryFault fault, const Session *session, StringList *commands)
{
    OWNED char *folder = quoted_for_shell(session->folder);
    const char *backwards = fault == GEOMETRY_FRONT_FOR_BACK ? "backwards-" : "";
    if (geometry_fault_is_mirror(fault)) {
        string_list_add(commands, "{{line process %s}} {{option geometry %sclockwise}}", folder, backwards);
        string_list_add(commands, "{{line process %s}} {{option geometry %sswapped-ears}}", folder,
                        backwards);
    } else if (fault == GEOMETRY_HEAD_IN_REFERENCE || fault == GEOMETRY_LOUDSPEAKER) {
        string_list_add(commands, "{{line process %s}} {{option reference %s}}", folder,
                        session_is_imported(session) ? "NEW-RECORDING.wav" : "CALIBRATION-FOLDER");
    }
}

/* What is put right here would be wrong again for the next subject. */
static char *advice_for_rig(const Findings *findings, const Config *config)
{
    if (!findings->moved || findings->gearing == 1 || !config->turntable.driver)
        return NULL;
    if (string_same(config->turntable.driver, "manual"))
        return string_copy("Check the chair's marks before the next session.");
    return string_format("For the next session, set [turntable] units_per_degree to about %.3g, or mend the "
                         "controller's own steps for each degree.",
                         config->turntable.units_per_degree / findings->gearing);
}

ReportGeometry findings_for_report(const Findings *findings, const Session *session)
{
    ReportGeometry shown = {findings->checked, &findings->corrections, &findings->unheeded,
                            advice_for_rig(findings, &session->config)};
    if (findings->change_text) {
        OWNED char *command = measure_command(session);
        shown.change_brief = findings->change_brief;
        shown.change = string_copy(findings->change_text);
        string_list_add(&shown.commands, "%s {{option retake all}}", command);
    }
    if (!findings->fault)
        return shown;
    const int choice = session->config.processing.geometry;
    const bool misled =
        choice != GEOMETRY_HEARD && choice != GEOMETRY_STATED && geometry_fault_is_mirror(findings->fault);
    shown.forbids_fit = findings_forbid_fit(findings);
    shown.fault_brief = geometry_fault_brief(findings->fault);
    shown.fault =
        string_format("%s. %s", findings->fault_text,
                      misled ? "That is so with the mirror image undone that you named, so start again "
                               "from what was stated"
                             : cure_of(findings->fault, session_is_imported(session)));
    OWNED char *folder = quoted_for_shell(session->folder);
    if (misled)
        string_list_add(&shown.commands, "{{line process %s}} {{option geometry heard}}", folder);
    else
        offer_commands(findings->fault, session, &shown.commands);
    return shown;
}
