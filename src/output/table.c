#include "output/table.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"

enum { NUMBER_BYTES = 32 };

static bool writes(const Table *table) {
  return table->folder->team->rank == 0;
}

static Status agree(const Table *table, bool done) {
  return team_agree(table->folder->team, done ? STATUS_OK : folder_write_error(table->folder, table->name));
}

/* Fills in `pick`. Returns the place of the column `step`, or -1 if the header is not one of this run. */
static int read_header(Table *table, char *header, Diagnostics like) {
  int step_column = -1;
  header[strcspn(header, "\r\n")] = '\0';
  for (const char *name = strsep(&header, ","); name; name = strsep(&header, ",")) {
    int place = 0;
    while (place < like.count && strcmp(like.column[place].name, name) != 0) place++;
    if (place == like.count || table->columns == like.count) return -1;
    if (strcmp(name, "step") == 0) step_column = table->columns;
    table->pick[table->columns++] = place;
  }
  return step_column;
}

/* NO_STEP if the row is torn. */
static int64_t step_of_row(const Table *table, char *row, int step_column) {
  if (!strchr(row, '\n')) return NO_STEP;
  int64_t step = NO_STEP;
  int column = 0;
  for (const char *entry = strsep(&row, ","); entry; entry = strsep(&row, ","))
    if (column++ == step_column) step = strtoll(entry, NULL, 10);
  return column == table->columns ? step : NO_STEP;
}

static Status find_rows(Table *table, Diagnostics like, int64_t step) {
  int descriptor = openat(table->folder->directory, table->name, O_RDWR | O_CLOEXEC);
  if (descriptor < 0 && errno == ENOENT) return STATUS_OK;
  FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "r");
  if (!file) return folder_write_error(table->folder, table->name);

  char *line = NULL;
  size_t capacity = 0;
  bool has_header = getline(&line, &capacity, file) > 0 && strchr(line, '\n');
  int step_column = has_header ? read_header(table, line, like) : 0;
  if (has_header) table->bytes = ftello(file);
  while (has_header && step_column >= 0 && getline(&line, &capacity, file) > 0) {
    int64_t found = step_of_row(table, line, step_column);
    if (found < 0 || found > step) continue;
    table->bytes = ftello(file);
    table->last_step = found;
  }
  Status status = ferror(file) ? folder_write_error(table->folder, table->name) : STATUS_OK;
  free(line);
  fclose(file);
  if (step_column >= 0) return status;
  return status_error(STATUS_REFUSED, "cannot continue '%s/%s': its columns are not this run's; move it away",
                      table->folder->path, table->name);
}

static void take_all_columns(Table *table, Diagnostics like) {
  char *end = table->header = NEW(char, like.count * sizeof *like.column);
  table->columns = like.count;
  for (int column = 0; column < like.count; column++) {
    table->pick[column] = column;
    end += sprintf(end, "%s,", like.column[column].name);
  }
}

Status table_open(const Folder *folder, const char *name, Diagnostics like, int64_t step, Table *table) {
  *table = (Table){.folder = folder, .name = name, .last_step = NO_STEP, .file = -1};
  table->pick = NEW(int, like.count);
  Status status = writes(table) && step != NO_STEP ? find_rows(table, like, step) : STATUS_OK;
  if (table->bytes == 0) take_all_columns(table, like);
  team_broadcast(folder->team, 0, &table->last_step, sizeof table->last_step);
  return team_agree(folder->team, status);
}

void table_close(Table *table) {
  if (!table->folder) return;
  if (table->file >= 0) close(table->file);
  free(table->pick);
  free(table->header);
  *table = (Table){0};
}

/* Ends the text, whose last character is a spare comma, and writes it in one call if the disk allows. */
static bool write_line(Table *table, char *line, size_t length) {
  line[length - 1] = '\n';
  for (size_t done = 0; done < length;) {
    ssize_t count = pwrite(table->file, line + done, length - done, table->bytes + (off_t)done);
    if (count < 0) {
      int reason = errno;
      if (ftruncate(table->file, table->bytes) == 0) errno = reason;
      return false;
    }
    done += count;
  }
  table->bytes += (int64_t)length;
  return true;
}

static bool begin(Table *table) {
  table->file = openat(table->folder->directory, table->name, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (table->file < 0 || ftruncate(table->file, table->bytes) != 0) return false;
  return !table->header || write_line(table, table->header, strlen(table->header));
}

Status table_begin(Table *table) {
  return agree(table, !writes(table) || begin(table));
}

static bool append(Table *table, Diagnostics row) {
  SCRATCH_SCOPE;
  char *line = SCRATCH(char, table->columns *NUMBER_BYTES);
  size_t length = 0;
  for (int column = 0; column < table->columns; column++)
    length += sprintf(line + length, "%.17g,", row.column[table->pick[column]].value);
  return write_line(table, line, length);
}

Status table_append(Table *table, Diagnostics row) {
  table->last_step = (int64_t)diagnostics_find(row, "step");
  return agree(table, !writes(table) || append(table, row));
}

Status table_sync(const Table *table) {
  return agree(table, !writes(table) || fsync(table->file) == 0);
}
