#include "cli/session/choices.h"

#include "cli/arguments.h"
#include "jobs/chain/choices.h"

bool choices_apply(const Arguments *arguments, Config *config, json_t *choices, Error *error)
{
    int order = 0;
    if (!argument_integer(arguments, "order", 0, 1000, &order, error))
        return false;
    for (const Section *section = config_sections; section->name; section++)
        for (const Key *key = section->keys; key->name; key++) {
            const char *text = key->option.name ? argument_text(arguments, key->option.name) : NULL;
            if (text && !choice_make(config, section, key, text, choices, error))
                return false;
        }
    choices_settle_prior(config, choices);
    return true;
}
