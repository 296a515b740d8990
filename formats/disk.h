/* What we need of a file system that GLib does not offer. All else in formats/ reaches files through GLib. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

char *path_real(const char *path); /* absolute and without links, for the caller to free; NULL if missing */
bool path_is_same_file(const char *a, const char *b);
double folder_free_bytes(const char *path); /* infinite where it is not known */

/* Returns once a file's content, or a folder's names, would last through a power cut. Else errno tells why.
 */
bool disk_sync(const char *path);
void disk_start_writing(FILE *stream); /* so that a later sync has less to wait for */

/* Returns a descriptor that holds a folder's lock until it is closed, or the process ends. Gives -1 where
 * errno tells why, which is EWOULDBLOCK where another holds it. */
int disk_lock(const char *path);

/* While they are held, Ctrl-C and its like wait. */
void disk_hold_signals(bool held);
