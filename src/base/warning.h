/* Warnings: printed at once, and kept for the summary. */
#pragma once

#include "base/team.h"

/* Prints "ttdg: warning: ..." on standard error, from the first process only, and adds it to the team's
 * record. The record takes no warning that differs from an earlier one in its numbers alone. */
void status_warn(const Team *team, const char *format, ...) PRINTF_LIKE(2);

/* The same, but silent if the record, which outlasts a restart, has the warning already. */
void status_warn_once(const Team *team, const char *format, ...) PRINTF_LIKE(2);

enum { WARNINGS_BYTES = 32768 }; /* the most that a record holds, with its final zero */

/* This process's record: the warnings in their order, each ended by a newline. */
const char *status_warnings(const Team *team);
/* Puts the record of an earlier start of the same run before this one's. */
void status_recall_warnings(const Team *team, const char *earlier);
/* Call it before the team's communicator is freed. */
void status_forget_warnings(const Team *team);
