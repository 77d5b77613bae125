/* Named numbers: a row of the history, or the findings of a summary. */
#pragma once

#include "plasma/problem.h"

typedef struct {
  char name[96];
  double value;
} Diagnostic;

typedef struct {
  int count;
  const Diagnostic *column;
} Diagnostics;

/* The value of a column; NaN if there is none of that name. */
double diagnostics_find(Diagnostics row, const char *name);

enum { MAX_COLUMNS = MAX_SPECIES * (MAX_BONDS + 19) + 28 };

typedef struct {
  int count;
  Diagnostic column[MAX_COLUMNS];
} Row;

void row_add(Row *row, double value, const char *name_format, ...) PRINTF_LIKE(3);
