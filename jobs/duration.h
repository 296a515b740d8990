/* A duration as people say it. */
#pragma once

typedef struct {
    char text[128];
} ShortText;

ShortText duration_text(double duration_s); /* "45 s", "3 min 20 s" */
