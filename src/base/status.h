/* Errors: a code, and one sentence for the user. A collective function returns the same on all processes. */
#pragma once

enum { MESSAGE_BYTES = 8192 };

/* The values are the program's exit codes. */
typedef enum {
  STATUS_OK = 0,
  STATUS_REFUSED = 2, /* before the first step: bad input, too little memory */
  STATUS_FAILED = 3,  /* later: blow-up, memory, disk */
  STATUS_STOPPED = 75 /* early, with a checkpoint */
} Status;

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* Passes an error on to the caller. */
#define TRY(call)                                                                                            \
  do {                                                                                                       \
    Status tried_ = (call);                                                                                  \
    if (tried_ != STATUS_OK) return tried_;                                                                  \
  } while (0)

/* Records the message, which may quote status_message(), and returns `code`. */
Status status_error(Status code, const char *format, ...) PRINTF_LIKE(2);
const char *status_message(void);

/* For a failure of one process between two messages, where the others cannot be asked to agree: prints
 * the message, calls the hook, and ends the whole job with STATUS_FAILED. */
_Noreturn void status_abort(const char *format, ...) PRINTF_LIKE(1);
/* The same, if a library's function returned a code other than 0 where nothing can have been wrong with its
 * input. */
void status_require_zero(int code, const char *function);
void status_on_abort(void (*hook)(void *context), void *context);
