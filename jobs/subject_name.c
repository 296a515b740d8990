#include "jobs/subject_name.h"

#include <glib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/file.h"
#include "formats/session/session.h"
#include "jobs/host.h"

static bool read_quietly(const char *folder, Session *session)
{
    notice_mute(true);
    const bool read = session_exists(folder) && session_read_journal(folder, session, &(Error){0});
    notice_mute(false);
    return read;
}

static bool has_name(const Config *config)
{
    return strcmp(config->subject.name, SUBJECT_UNNAMED) != 0;
}

void subject_name_by_folder(Config *config, const char *folder)
{
    SCOPED(session_free) Session session = {0};
    if (has_name(config))
        return;
    OWNED char *absolute = g_canonicalize_filename(folder, NULL);
    OWNED char *own = g_filename_display_basename(absolute);
    string_replace(&config->subject.name,
                   string_copy(read_quietly(folder, &session) ? session.config.subject.name : own));
}

/* The folder of a real session beside `folder` that has this name, or NULL. */
static char *find_namesake(const char *folder, const char *name)
{
    OWNED char *absolute = g_canonicalize_filename(folder, NULL);
    OWNED char *above = path_folder(absolute);
    SCOPED(string_list_free) StringList names = {0};
    folder_list(above, &names, &(Error){0});
    for (size_t i = 0; i < names.count; i++) {
        OWNED char *path = path_join(above, names.items[i]);
        SCOPED(session_free) Session session = {0};
        if (read_quietly(path, &session) && !session.simulated &&
            string_same(session.config.subject.name, name))
            return string_copy(names.items[i]);
    }
    return NULL;
}

bool subject_name_for_new(Config *config, const char *folder, bool simulated, bool *given, Error *error)
{
    OWNED char *namesake = has_name(config) ? find_namesake(folder, config->subject.name) : NULL;
    OWNED char *answer = NULL;
    subject_name_by_folder(config, folder);
    if (!namesake)
        return true;
    if (simulated || !host_current()->attended) {
        WARN("the session %s beside this one is of '%s' already, the config's [subject] name; for another "
             "person, give {{option subject NAME}}, here or later to {{job process}}",
             namesake, config->subject.name);
        return true;
    }
    OWNED char *text =
        string_format("The session %s is of '%s' already. Type this subject's name, or only press "
                      "Enter if it is the same person.",
                      namesake, config->subject.name);
    if (!host_ask((Question){QUESTION_SUBJECT, text, .answer = &answer}, error))
        return false;
    *given = answer && *g_strstrip(answer);
    if (*given)
        string_replace(&config->subject.name, g_steal_pointer(&answer));
    return true;
}
