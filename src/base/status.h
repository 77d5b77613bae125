/* Errors: a code, and one sentence for the user. A collective function returns the same on all processes. */
#pragma once

#include "base/team.h"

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

/* Gives every process the code and message of the first process that failed. Collective. */
Status status_agree(const Team *team, Status mine);

/* Prints "ttdg: warning: ..." on standard error, from the first process only, and adds it to the team's
 * record. The record takes no warning that differs from an earlier one in its numbers alone. */
void status_warn(const Team *team, const char *format, ...) PRINTF_LIKE(2);

enum { WARNINGS_BYTES = 32768 }; /* the most that a record holds, with its final zero */

/* This process's record: the warnings in their order, each ended by a newline. */
const char *status_warnings(const Team *team);
/* Puts the record of an earlier start of the same run before this one's. */
void status_recall_warnings(const Team *team, const char *earlier);
/* Call it before the team's communicator is freed. */
void status_forget_warnings(const Team *team);

/* For a failure of one process between two messages, where the others cannot be asked to agree: prints
 * the message, calls the hook, and ends the whole job with STATUS_FAILED. */
_Noreturn void status_abort(const char *format, ...) PRINTF_LIKE(1);
void status_on_abort(void (*hook)(void *context), void *context);
