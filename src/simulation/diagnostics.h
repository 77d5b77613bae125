/* The columns of the history. Every function is collective. */
#pragma once

#include "simulation/plasma.h"
#include "simulation/simulation.h"

enum { MAX_COLUMNS = MAX_SPECIES * (MAX_BONDS + 16) + 24 };

typedef struct {
  int count;
  Diagnostic column[MAX_COLUMNS];
} Row;

/* Not collective. */
void row_add(Row *row, double value, const char *name_format, ...) PRINTF_LIKE(3);

/* Starts the row with the main columns. */
void diagnostics_measure(const Plasma *plasma, Row *row);
/* Ends it. New columns belong here, so that a script which counts columns still finds its own. */
void diagnostics_add_details(const Plasma *plasma, Row *row);
