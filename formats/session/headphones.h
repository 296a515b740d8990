/* The headphones that were measured on a session's subject. Each measurement has a folder in the session. */
#pragma once

#define HEADPHONES_NAME "headphones.sofa"

/* The newest such file in `folder` or one level down, for the caller to free; NULL where there is none. */
char *session_headphones_path(const char *folder);
