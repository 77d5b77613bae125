/* Long work before the first step tells how far it has come, and hears whether to give up. Not collective. */
#pragma once

#include <stdbool.h>

#include "base/status.h"

/* `task` and `origin` are as in "sampling" and "-f0 (landau.opts, line 8)", and `share` is the part of it
 * that is done, or negative if that is not known. Returns whether the work should go on. */
typedef bool (*ProgressListener)(void *context, const char *task, const char *origin, double share);

/* NULL for none. */
void progress_listen(ProgressListener listener, void *context);

/* Returns STATUS_STOPPED if the work should not go on. */
Status progress_tell(const char *task, const char *origin, double share);
