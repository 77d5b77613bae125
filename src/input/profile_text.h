/* A table of two columns, as people and spreadsheets save one. docs/decks.md lists the forms. */
#pragma once

#include "base/status.h"
#include "input/pool.h"

/* Sets `columns` to all x, rising, and then all y; they live as long as the pool. A refusal's message states
 * the fault, its line and its cure, but not whose file it is. */
Status profile_text_read(Pool *pool, const char *bytes, size_t count, int *rows, double **columns);
