#include "base/status.h"

#include <mpi.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char message[MESSAGE_BYTES];
static void (*abort_hook)(void *);
static void *abort_context;

static void record(const char *format, va_list arguments) {
  char text[MESSAGE_BYTES];
  vsnprintf(text, sizeof text, format, arguments);
  memcpy(message, text, strlen(text) + 1);
}

Status status_error(Status code, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  record(format, arguments);
  va_end(arguments);
  return code;
}

const char *status_message(void) {
  return message;
}

void status_abort(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  record(format, arguments);
  va_end(arguments);
  fprintf(stderr, "ttdg: error: %s\n", message);

  void (*hook)(void *) = abort_hook;
  abort_hook = NULL; /* the hook may fail too */
  if (hook) hook(abort_context);
  MPI_Abort(MPI_COMM_WORLD, STATUS_FAILED);
  exit(STATUS_FAILED);
}

void status_require_zero(int code, const char *function) {
  if (code != 0)
    status_abort("%s failed with the code %d: check that ttdg runs with the libraries that it was built with",
                 function, code);
}

void status_on_abort(void (*hook)(void *), void *context) {
  abort_hook = hook;
  abort_context = context;
}
