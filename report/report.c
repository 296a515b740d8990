/* Puts the data into the page. The JSON's shape is declared in page/types.d.ts. */
#include "report/report.h"

#include <string.h>

#include "core/embedded.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/file.h"
#include "formats/json.h"
#include "process/equalise.h"
#include "report/excerpt.h"
#include "report/hearing.h"
#include "report/page_text.h"
#include "report/room_json.h"
#include "report/set_json.h"
#include "report/trials.h"

extern const EmbeddedFile page_files[];

/* A sample takes 2.67 bytes, so the page stays under 10 MB with all else that it holds. */
enum { PAGE_SAMPLES = 3100000, MEASURED_SAMPLES = 500000, HEADPHONE_SAMPLES = 16384 };

static json_t *verdict_json(const Verdict *verdict)
{
    static const char *const kinds[] = {"fault", "doubt", "passed", "note"};
    json_t *object = json_object();
    json_set_text(object, "grade", verdict_grade_name(verdict));
    json_set_text(object, "headline", verdict->headline);
    json_t *reasons = json_add_array(object, "reasons");
    for (size_t i = 0; i < verdict->reasons.count; i++)
        json_array_append_new(reasons, json_pack("{ss so}", "kind", kinds[verdict->kinds[i]], "text",
                                                 json_from_text(verdict->reasons.items[i])));
    json_object_set_new(object, "commands", json_from_list(&verdict->commands));
    json_set_flag(object, "needsSubject", verdict->needs_subject);
    return object;
}

static json_t *attributes_json(const Attributes *attributes)
{
    json_t *pairs = json_array();
    for (size_t i = 0; attributes && i < attributes->names.count; i++)
        json_array_append_new(pairs, json_pack("[oo]", json_from_text(attributes->names.items[i]),
                                               json_from_text(attributes->values.items[i])));
    return pairs;
}

static json_t *row_json(const ReportRow *row, bool imported)
{
    static const char *const states[] = {"good", "replaced", "failed", "missing"};
    json_t *object = json_from_direction(row->direction);
    json_set_count(object, "number", row->number);
    json_set_text(object, "state", states[row->state]);
    json_set_text(object, "loudspeaker", row->loudspeaker);
    json_set_number(object, "turntable_deg", imported ? NAN : row->turntable_deg);
    if (row->state == ROW_MISSING)
        return object;
    json_set_count(object, "take", row->take);
    json_set_number(object, "level_dbfs", row->level_dbfs);
    json_set_number(object, "peak_dbfs", row->peak_dbfs);
    json_set_number(object, "snr_db", row->snr_db);
    json_set_number(object, "head_off_deg", row->head_off_deg);
    json_set_text(object, "problem", row->problem);
    return object;
}

static json_t *session_json(const ReportSession *session, const ErrorEstimate *estimate)
{
    json_t *object = json_object();
    json_set_text(object, "subject", session->subject);
    json_set_text(object, "date", session->date);
    json_set_flag(object, "simulated", session->simulated);
    json_set_flag(object, "imported", session->imported);
    json_t *rows = json_add_array(object, "rows");
    for (size_t i = 0; i < session->row_count; i++)
        json_array_append_new(rows, row_json(&session->rows[i], session->imported));
    for (size_t i = 0; estimate && i < estimate->contradicted_count; i++) {
        const ReportRow *row = report_good_row_near(session, estimate->contradicted[i].direction);
        if (!row)
            continue;
        json_t *shown = json_array_get(rows, row - session->rows);
        json_set_text(shown, "state", "doubtful");
        json_set_text(shown, "problem", "it disagrees with its neighbours");
    }
    json_object_set_new(object, "decays", decays_json(session->decays));
    json_object_set_new(object, "calibration", attributes_json(session->calibration));
    json_object_set_new(object, "settings", attributes_json(session->settings));
    return object;
}

/* The measured responses are drawn over the fitted ones, so they get the same equalisation. */
static json_t *measured_json(const ReportInput *input)
{
    if (!input->hrtf || !is_diffuse_field(input->hrtf) || is_diffuse_field(input->measured))
        return set_json(input->measured, MEASURED_SAMPLES);
    SCOPED(hrir_set_free) HrirSet equalised = diffuse_field_copy(input->measured);
    return set_json(&equalised, MEASURED_SAMPLES);
}

/* Two HRTFs share the room equally, but each may use what the other does not need. */
static void add_sets(json_t *data, const ReportInput *input)
{
    size_t room = PAGE_SAMPLES - TRIALS_SAMPLES - (input->against ? 2 : 1) * ROOM_SAMPLES;
    if (input->measured && input->measured != input->hrtf) {
        json_object_set_new(data, "measured", measured_json(input));
        room -= min_size(excerpt_wanted_samples(input->measured), MEASURED_SAMPLES);
    }
    if (input->against) {
        const size_t share = room - min_size(excerpt_wanted_samples(input->hrtf), room / 2);
        json_object_set_new(data, "against", set_json(input->against, share));
        json_object_set_new(data, "against_room", room_json(input->against));
        json_set_text(data, "against_title", input->against_title);
        json_object_set_new(data, "against_attributes", attributes_json(&input->against->attributes));
        room -= min_size(excerpt_wanted_samples(input->against), share);
    }
    if (input->headphones)
        json_object_set_new(data, "headphones", set_json(input->headphones, HEADPHONE_SAMPLES));
    json_object_set_new(data, "hrtf", set_json(input->hrtf, room));
    json_object_set_new(data, "room", room_json(input->hrtf));
    json_object_set_new(data, "attributes", attributes_json(&input->hrtf->attributes));
}

/* A model compares the HRTF with the dummy head. So does the listening test, unless it has another. */
static void add_comparisons(json_t *data, const ReportInput *input, const Verdict *verdict)
{
    SCOPED(dummy_head_free) DummyHead dummy = dummy_head_read();
    SCOPED(sagittal_cues_free) SagittalCues cues = sagittal_cues_new(input->hrtf);
    json_set_flag(data, "is_dummy_head", dummy_head_is(&dummy, input->hrtf, &cues));
    json_object_set_new(data, "hearing", hearing_json(input, verdict, &cues, &dummy));
    const HrirSet *other = input->against ? input->against : &dummy.set;
    json_t *trials = other->count ? trials_json(input->hrtf, other) : NULL;
    if (trials)
        json_object_set_new(data, "trials", trials);
}

bool report_write(const char *path, const ReportInput *input, Error *error)
{
    json_auto_t *data = json_object();
    json_set_text(data, "title", input->title ? input->title : "HRTF");
    json_set_text(data, "version", HRTFRIG_VERSION);
    SCOPED(verdict_free) Verdict verdict = verdict_of(input);
    json_object_set_new(data, "verdict", verdict_json(&verdict));
    const StringList *warnings = input->session ? input->session->warnings : input->file_warnings;
    json_object_set_new(data, "warnings", warnings ? json_from_list(warnings) : json_array());
    if (input->session)
        json_object_set_new(data, "session", session_json(input->session, input->estimate));
    if (input->hrtf) {
        add_sets(data, input);
        add_comparisons(data, input, &verdict);
    }
    OWNED char *page = page_text(page_files[0].text, data);
    return file_write(path, page, strlen(page), error);
}
