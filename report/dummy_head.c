#include "report/dummy_head.h"

#include "core/memory.h"
#include "formats/kemar.h"
#include "formats/sofa/sofa.h"

/* Fits to 20 or more of its directions lie within 0.6 dB of it, and 18 other heads beyond 0.85 dB. */
#define SAME_HEAD_DB 0.7

DummyHead dummy_head_read(void)
{
    OWNED char *path = kemar_path();
    DummyHead dummy = {0};
    Error unreadable; /* the page then says that it has no dummy head */
    if (path && sofa_read(path, 0, &dummy.set, &unreadable))
        dummy.cues = sagittal_cues_new(&dummy.set);
    return dummy;
}

void dummy_head_free(DummyHead *dummy)
{
    hrir_set_free(&dummy->set);
    sagittal_cues_free(&dummy->cues);
}

bool simulates_dummy_head(const HrirSet *set)
{
    const char *subject = attributes_get(&set->attributes, "SimulatedSubject");
    return subject && string_same(subject, "kemar");
}

bool dummy_head_is(const DummyHead *dummy, const HrirSet *set, const SagittalCues *cues)
{
    return simulates_dummy_head(set) || sagittal_distance_db(cues, &dummy->cues) < SAME_HEAD_DB;
}
