/* The dummy head with which the report compares an HRTF. */
#pragma once

#include "process/hearing/sagittal.h"

/* Both are empty where libmysofa's KEMAR file is missing or unreadable. */
typedef struct {
    HrirSet set;
    SagittalCues cues;
} DummyHead;

DummyHead dummy_head_read(void);
void dummy_head_free(DummyHead *dummy);

/* Whether a set with these cues is that head, though it may have been equalised, resampled or fitted. */
bool dummy_head_is(const DummyHead *dummy, const HrirSet *set, const SagittalCues *cues);

bool simulates_dummy_head(const HrirSet *set); /* by its attributes */
