/* Whether each renderer will play a SOFA file rightly, as it is stored. */
#pragma once

#include "export/renderer.h"
#include "formats/sofa/libmysofa.h"
#include "formats/sofa/stored.h"

/* What all the judgements on one file draw on. */
typedef struct {
    const StoredSofa *stored;
    LibmysofaVerdict libmysofa;
    EarOrder order_in_data;
    size_t shell_count; /* see formats/sofa/rows.h */
} SofaFindings;

SofaFindings sofa_findings(const char *path, const StoredSofa *stored);

typedef struct {
    StringList faults;   /* it refuses the file, or plays it wrongly */
    StringList cautions; /* it plays the file, but not at its best */
} Suitability;

Suitability suitability_of(const Renderer *renderer, const SofaFindings *findings);
void suitability_free(Suitability *suitability);
