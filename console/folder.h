/* Keeps the page within the console's folder, which is the working folder. */
#pragma once

#include "core/http.h"

/* Whether the path, which need not exist, stays inside when its links are followed. */
bool folder_holds(const char *path);

/* A report, or a result to download. */
HttpReply folder_serve(const char *path);
