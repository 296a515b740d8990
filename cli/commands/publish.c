#include "cli/command.h"
#include "cli/fields.h"

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    const json_t *subject;
    size_t made = 0;
    say_each(result, "removed", "Removed {}.\n");
    for (size_t i = 0; (subject = item_of(result, "subjects", i)); i++) {
        made += field_is(subject, "state", "made");
        if (field_is(subject, "state", "left-out"))
            say_fields(subject, "Left out {id} ({input}). {headline}\n");
        else if (field_is(subject, "state", "failed"))
            say_fields(subject, "Left out {id} ({input}), for the error above.\n");
    }
    say_fields(result, "{output} holds {published} subject{published:plural}");
    say(", %zu of them new or changed.", made);
    if (json_get_number(result, "without_consent") > 0)
        say_fields(result, " {without_consent} without consent stayed out.");
    say("\nOpen its index.html to see them all.\n");
}

static const Option options[] = {
    {"output", "FOLDER", "a new folder, or that of an earlier run", true},
    {"database", "NAME", "the database's name", true},
    {"license", "TEXT", "its licence, such as CC-BY-4.0", true},
    {"columns", "LIST", "further columns of the table to publish, such as age,sex (default: none)"},
    {"rates", "LIST", "sample rates, such as 44100,48000 (default: each session's own)"},
    {"raw", NULL, "add the responses without window or equalisation"},
    {"organization", "TEXT", "who publishes it"},
    {"contact", "TEXT", "a public address for questions"},
    {0},
};

const Command command_publish = {
    .name = "publish",
    .operands = "SUBJECTS.csv",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "turn many sessions into a public database, without names",
    .details =
        "The table has the columns session, id and consent. Only subjects whose consent is yes go out, "
        "and only under their id. Each gets the measured and the fitted set, as free field, diffuse "
        "field and minimum phase, and any headphone responses. A session whose verdict is bad is left "
        "out, and the exit status is then 3.\n\n"
        "A second run makes only what has changed, and removes whoever no longer consents or has left "
        "the table.",
    .options = options,
    .examples = "printf 'session,id,consent\\nsession,P01,yes\\n' > subjects.csv\n"
                "hrtfrig publish subjects.csv --database Trial --license CC-BY-4.0 -o trial",
    .run = publish_run,
    .say = say_result,
};
