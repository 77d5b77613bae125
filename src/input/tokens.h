/* The words of a formula's text, which need not be a valid formula. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* 12, 1.5, .5, 1e-3 or Fortran's 1.0d-3; 0 if the text starts with no number. */
size_t token_number_length(const char *text);
/* A number, a name, an operator or any other one character; or a call of profile() up to the end of its file.
 */
size_t token_length(const char *text);

/* Whether the text starts with this name, and that is no call of a function. */
bool formula_starts_with(const char *text, const char *name);
/* Whether it holds the name so anywhere. */
bool formula_names(const char *text, const char *name);
/* Whether it holds a call of this function. */
bool formula_calls(const char *text, const char *name);

/* Of a text that starts with profile("FILE", where the quotes may be of either kind, curly, or missing. */
typedef struct {
  const char *name; /* NULL if the text starts otherwise */
  int length;
  bool quoted;
  const char *end; /* after the name and its quote */
} FileArgument;

FileArgument token_file_argument(const char *text);
