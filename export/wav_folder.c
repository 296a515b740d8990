#include "export/wav_folder.h"

#include <stdio.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/folder_draft.h"
#include "formats/text/csv.h"
#include "formats/wav.h"

bool wav_folder_check(const char *folder, Error *error)
{
    if (path_exists(folder) && !path_is_folder(folder))
        return REFUSE(error, "%s is a file; name a new or empty folder", folder);
    return folder_check_empty(folder, error);
}

static void put_pair(GString *csv, const char *first, const char *second)
{
    csv_put_text(csv, first);
    csv_put_text(csv, second);
}

static bool save(const GString *csv, const char *folder, const char *name, Error *error)
{
    OWNED char *path = path_join(folder, name);
    return file_write(path, csv->str, csv->len, error);
}

static bool write_attributes(const char *folder, const Attributes *attributes, Error *error)
{
    g_autoptr(GString) csv = g_string_new("");
    put_pair(csv, "name", "value");
    csv_end_row(csv);
    for (size_t i = 0; i < attributes->names.count; i++) {
        put_pair(csv, attributes->names.items[i], attributes->values.items[i]);
        csv_end_row(csv);
    }
    return save(csv, folder, "attributes.csv", error);
}

/* After all are written, so that the disk is not awaited for each. */
static bool sync_files(const char *folder, Error *error)
{
    SCOPED(string_list_free) StringList names = {0};
    bool synced = folder_list(folder, &names, error);
    for (size_t i = 0; synced && i < names.count; i++) {
        OWNED char *path = path_join(folder, names.items[i]);
        synced = file_sync(path, error);
        notice_progress("saving", i + 1, names.count);
    }
    return synced;
}

static bool write_responses(const char *folder, const HrirSet *set, Error *error)
{
    g_autoptr(GString) index = g_string_new("");
    put_pair(index, "file", "azimuth");
    put_pair(index, "elevation", "distance");
    csv_end_row(index);
    const int digits = snprintf(NULL, 0, "%zu", set->count);
    for (size_t row = 0; row < set->count; row++) {
        const Direction direction = set->directions[row];
        OWNED char *name = string_format("%0*zu_az%05.1f_el%+05.1f.wav", digits, row + 1,
                                         direction.azimuth_deg, direction.elevation_deg);
        OWNED char *path = path_join(folder, name);
        if (!wav_write_unsynced(path, &(Sound){EARS, set->taps, set->rate_hz, hrir(set, row, 0)}, error))
            return false;
        csv_put_text(index, name);
        csv_put_number(index, direction.azimuth_deg);
        csv_put_number(index, direction.elevation_deg);
        csv_put_number(index, set->distances_m[row]);
        csv_end_row(index);
        notice_progress("writing", row + 1, set->count);
    }
    return sync_files(folder, error) && save(index, folder, "index.csv", error);
}

bool wav_folder_write(const char *folder, const HrirSet *set, Error *error)
{
    SCOPED(folder_draft_free) FolderDraft draft = {0};
    return folder_draft_begin(&draft, folder, error) &&
           write_attributes(draft.draft_path, &set->attributes, error) &&
           write_responses(draft.draft_path, set, error) && folder_draft_commit(&draft, error);
}
