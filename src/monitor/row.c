#include "monitor/row.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void row_add(Row *row, double value, const char *name_format, ...) {
  Diagnostic *column = &row->column[row->count++];
  column->value = value;
  va_list arguments;
  va_start(arguments, name_format);
  vsnprintf(column->name, sizeof column->name, name_format, arguments);
  va_end(arguments);
}

double diagnostics_find(Diagnostics row, const char *name) {
  for (int i = 0; i < row.count; i++)
    if (strcmp(row.column[i].name, name) == 0) return row.column[i].value;
  return NAN;
}
