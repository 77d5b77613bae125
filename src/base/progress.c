#include "base/progress.h"

static ProgressListener present_listener;
static void *present_context;

void progress_listen(ProgressListener listener, void *context) {
  present_listener = listener;
  present_context = context;
}

Status progress_tell(const char *task, const char *origin, double share) {
  if (!present_listener || present_listener(present_context, task, origin, share)) return STATUS_OK;
  return status_error(STATUS_STOPPED, "stopped by a signal while %s %s; nothing was written", task, origin);
}
