/* A parallel HDF5 file in the output folder. Every function is collective.
 *
 * The first failure sticks, and hdf5_close returns it, so that writing a file reads as a plain list of what
 * goes into it. Objects are named by their path, and missing groups are created on the way. */
#pragma once

#include <hdf5.h>

#include "output/folder.h"
#include "output/spot_check.h"

typedef struct {
  const Folder *folder;
  const Team *team;
  const char *name;    /* within the folder */
  FileName unfinished; /* its name while it is written */
  hid_t id;
  Status status; /* the same on all processes after hdf5_agree */
  bool writing;
  bool is_trial;    /* it is removed when it is closed */
  bool out_of_room; /* on the first process: why writing failed */
  int home;         /* the working directory to return to */
  int descriptor;   /* on the first process, while writing */
  int64_t reserved;
  SpotCheck written;
} Hdf5File;

/* The file takes its name, replacing any other, only when it has been closed without a failure, and every
 * process has found its part in it. Close it even after a failure. */
Status hdf5_create(const Folder *folder, const char *name, Hdf5File *file);
Status hdf5_open(const Folder *folder, const Team *team, const char *name, Hdf5File *file);
Status hdf5_close(Hdf5File *file, Status so_far);

/* Forces all that has been written so far to the disk. */
Status hdf5_sync(Hdf5File *file);

/* Passes on what an HDF5 call returned, and records a failure if it is negative. Not collective. */
hid_t hdf5_check(Hdf5File *file, hid_t result);
Status hdf5_agree(Hdf5File *file);
/* Records that the file is not what was written, and where. Not collective. */
void hdf5_damaged(Hdf5File *file, const char *what);

void hdf5_add_group(Hdf5File *file, const char *path);
/* Creates an array of doubles of the shape of `space`, and writes this process's selection of it. */
void hdf5_add_array(Hdf5File *file, const char *path, hid_t space, const double *values);
void hdf5_read_array(Hdf5File *file, hid_t array, hid_t space, double *values);

/* Attributes. A count of SCALAR gives one value that is not a list. */
enum { SCALAR = -1 };
void hdf5_set(Hdf5File *file, const char *path, const char *key, hid_t type, int count, const void *values);
void hdf5_set_real(Hdf5File *file, const char *path, const char *key, double value);
void hdf5_set_integer(Hdf5File *file, const char *path, const char *key, int64_t value);
void hdf5_set_text(Hdf5File *file, const char *path, const char *key, const char *text);

void hdf5_get(Hdf5File *file, const char *path, const char *key, hid_t type, void *value);
/* Cuts the text to fit. */
void hdf5_get_text(Hdf5File *file, const char *path, const char *key, char *text, size_t bytes);

/* A type for strings of a fixed size, which the caller closes. Not collective. */
hid_t hdf5_text_type(size_t bytes);
