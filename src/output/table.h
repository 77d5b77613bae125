/* A CSV file that grows by whole rows of numbers, one of whose columns is `step`. The first process writes
 * it. Every function is collective. */
#pragma once

#include "monitor/row.h"
#include "output/folder.h"

typedef struct {
  const Folder *folder;
  const char *name;
  int64_t last_step; /* of the last row, or NO_STEP */
  /* On the first process: */
  int file;
  char *header;       /* for a new file, with a comma after each name */
  int64_t bytes;      /* of the header and the rows that count */
  int columns, *pick; /* for each column of the file, its place in a row */
} Table;

/* Finds the rows up to `step` that the file already has; with NO_STEP none count. `like` gives the names of
 * the columns. An existing file keeps its own columns, so an older release's can be continued. Writes
 * nothing. Close the table even after a failure. */
Status table_open(const Folder *folder, const char *name, Diagnostics like, int64_t step, Table *table);
void table_close(Table *table);

/* Once the folder is claimed: drops the rows that do not count, or creates the file. */
Status table_begin(Table *table);

/* A row that cannot be written whole is not written at all. */
Status table_append(Table *table, Diagnostics row);

/* Makes the rows so far outlast a power cut. */
Status table_sync(const Table *table);
