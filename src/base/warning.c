#include "base/warning.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The warnings of one team. A program may have several runs open, each on its own communicator. */
typedef struct WarningRecord {
  MPI_Comm comm;
  char text[WARNINGS_BYTES];
  struct WarningRecord *next;
} WarningRecord;

static WarningRecord *records;

/* The link that points to the team's record, or the empty one at the end of the list. */
static WarningRecord **link_to_record(const Team *team) {
  WarningRecord **link = &records;
  while (*link && (*link)->comm != team->comm) link = &(*link)->next;
  return link;
}

/* Skips a number that is a word of its own: the 2 of a species "ion2" is part of a name. */
static const char *skip_number(const char *line, const char *at) {
  bool starts_word = at == line || !(isalnum((unsigned char)at[-1]) || at[-1] == '_');
  if (!starts_word || !isdigit((unsigned char)at[*at == '-' || *at == '+'])) return at;
  return at + strspn(at, "0123456789.e+-");
}

static bool same_but_for_numbers(const char *line, const char *other) {
  for (const char *a = line, *b = other;; a++, b++) {
    a = skip_number(line, a);
    b = skip_number(other, b);
    if (*a != *b) return false;
    if (*a == '\n') return true;
  }
}

static bool holds(const char *record, const char *line) {
  while (*record && !same_but_for_numbers(record, line)) record += strcspn(record, "\n") + 1;
  return *record;
}

/* Adds each line that is ended by a newline, unless it is a repeat or the record is full. */
static void record_warnings(const Team *team, const char *lines) {
  WarningRecord **link = link_to_record(team);
  if (!*link) *link = calloc(1, sizeof **link);
  if (!*link) status_abort("out of memory");
  (*link)->comm = team->comm;
  char *text = (*link)->text;
  for (const char *end; (end = strchr(lines, '\n')); lines = end + 1) {
    size_t used = strlen(text), length = end + 1 - lines;
    if (!holds(text, lines) && used + length < WARNINGS_BYTES) snprintf(text + used, length + 1, "%s", lines);
  }
}

static void warn(const Team *team, bool once, const char *format, va_list arguments) {
  char text[MESSAGE_BYTES];
  vsnprintf(text, sizeof text - 1, format, arguments);
  for (char *at = text; (at = strchr(at, '\n'));) *at = ' '; /* a path may hold one */
  memcpy(text + strlen(text), "\n", 2);
  if (once && holds(status_warnings(team), text)) return;
  if (team->rank == 0) fprintf(stderr, "ttdg: warning: %s", text);
  record_warnings(team, text);
}

void status_warn(const Team *team, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  warn(team, false, format, arguments);
  va_end(arguments);
}

void status_warn_once(const Team *team, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  warn(team, true, format, arguments);
  va_end(arguments);
}

const char *status_warnings(const Team *team) {
  const WarningRecord *found = *link_to_record(team);
  return found ? found->text : "";
}

void status_recall_warnings(const Team *team, const char *earlier) {
  char later[WARNINGS_BYTES];
  snprintf(later, sizeof later, "%s", status_warnings(team));
  status_forget_warnings(team);
  record_warnings(team, earlier);
  record_warnings(team, later);
}

void status_forget_warnings(const Team *team) {
  WarningRecord **link = link_to_record(team), *found = *link;
  if (found) *link = found->next;
  free(found);
}
