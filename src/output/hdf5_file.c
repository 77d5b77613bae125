#define _GNU_SOURCE /* fallocate, O_PATH */
#include "output/hdf5_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "output/hdf5_pieces.h"
#include "output/lock.h"

enum { FILE_OVERHEAD = 32768, ARRAY_OVERHEAD = 2048, COMPACT_LINKS = 1024 };

void hdf5_damaged(Hdf5File *file, const char *what) {
  if (file->status != STATUS_OK) return;
  const char *cure = strcmp(file->name, CHECKPOINT_FILE) == 0
                         ? "start again with -overwrite in place of -restart"
                         : "start from another snapshot";
  file->status =
      status_error(STATUS_REFUSED, "'%s/%s' is damaged or cut short (%s); restore it from a copy, or %s",
                   file->folder->path, file->name, what, cure);
}

static void cannot_write(Hdf5File *file) {
  if (file->status != STATUS_OK) return;
  file->out_of_room = folder_out_of_room();
  file->status = folder_write_error(file->folder, file->name);
}

hid_t hdf5_check(Hdf5File *file, hid_t result) {
  if (result >= 0) return result;
  errno = EIO;
  if (file->writing)
    cannot_write(file);
  else
    hdf5_damaged(file, "HDF5 cannot read it");
  return result;
}

Status hdf5_agree(Hdf5File *file) {
  return file->status = team_agree(file->team, file->status);
}

/* MPI-IO can lose the error of a full disk, or hang on it, so the room is taken before it is needed. */
static Status reserve(Hdf5File *file, int64_t bytes) {
  if (file->team->rank == 0 && fallocate(file->descriptor, 0, file->reserved, bytes) != 0 &&
      folder_out_of_room())
    cannot_write(file);
  file->reserved += bytes;
  return hdf5_agree(file);
}

/* Open MPI has two implementations of MPI-IO. Its own keeps side files, and a semaphore that all runs on a
 * machine share, so that one killed run can hang the later ones. A user's own settings stay. */
static void prefer_romio(void) {
  setenv("OMPI_MCA_io_ompio_priority", "1", 0);
  setenv("OMPI_MCA_sharedfp", "^sm", 0);
}

/* MPI-IO gets a bare name, from inside the folder: Open MPI's aborts on a long path, and ROMIO on a colon. */
static void enter(const Folder *folder, const Team *team, const char *name, bool writing, Hdf5File *file) {
  *file = (Hdf5File){folder, team, name, .id = H5I_INVALID_HID, .writing = writing, .descriptor = -1};
  file->home = open(".", O_PATH | O_CLOEXEC);
  hdf5_check(file, fchdir(folder->directory));
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  prefer_romio();
}

/* To write scattered pieces, ROMIO would read, change and write back whole blocks ("data sieving") under
 * fcntl locks, and it aborts the job where those fail, as on Lustre without its flock option. Without
 * sieving, a write of 2 GiB is lost in silence, but none is that large (team_transfer_limit). */
static void use_mpi_io(Hdf5File *file, hid_t list) {
  MPI_Info hints = MPI_INFO_NULL;
  MPI_Info_create(&hints);
  MPI_Info_set(hints, "romio_ds_write", "disable");
  MPI_Info_set(hints, "romio_lustre_ds_in_coll", "disable");
  hdf5_check(file, H5Pset_fapl_mpio(list, file->team->comm, hints));
  MPI_Info_free(&hints);
  /* Or every process would ask the file system for the same few bytes of metadata. */
  hdf5_check(file, H5Pset_all_coll_metadata_ops(list, true));
  hdf5_check(file, H5Pset_coll_metadata_write(list, true));
}

/* The format of HDF5 1.8 has checksums on all metadata; and without padding, no byte escapes a checksum. */
static hid_t access_list(Hdf5File *file) {
  hid_t list = H5Pcreate(H5P_FILE_ACCESS);
  use_mpi_io(file, list);
  hdf5_check(file, H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V18));
  hdf5_check(file, H5Pset_meta_block_size(list, 0));
  hdf5_check(file, H5Pset_small_data_block_size(list, 0));
  return list;
}

Status hdf5_create(const Folder *folder, const char *name, Hdf5File *file) {
  enter(folder, folder->team, name, true, file);
  file->unfinished = folder_unfinished_name(name, folder_new_tag());
  team_broadcast(file->team, 0, &file->unfinished, sizeof file->unfinished);
  const char *unfinished = file->unfinished.text;
  if (file->team->rank == 0) { /* a trial, since MPI-IO would not say why it fails */
    file->descriptor = openat(folder->directory, unfinished, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (file->descriptor < 0) cannot_write(file);
  }
  TRY(reserve(file, FILE_OVERHEAD));

  hid_t access = access_list(file), creation = H5Pcreate(H5P_FILE_CREATE);
  hdf5_check(file, H5Pset_link_phase_change(creation, COMPACT_LINKS, COMPACT_LINKS));
  file->id = hdf5_check(file, H5Fcreate(unfinished, H5F_ACC_TRUNC, creation, access));
  H5Pclose(creation);
  H5Pclose(access);
  file->reserved = 0; /* HDF5 has emptied the file */
  return reserve(file, FILE_OVERHEAD);
}

Status hdf5_open(const Folder *folder, const Team *team, const char *name, Hdf5File *file) {
  enter(folder, team, name, false, file);
  if (access(name, R_OK) != 0)
    file->status =
        status_error(STATUS_REFUSED, "cannot read '%s/%s': %s", folder->path, name, strerror(errno));
  else if (lock_fails_on_nfs(folder->directory, name, folder->path))
    file->status = status_error(STATUS_REFUSED,
                                "cannot read '%s/%s': " LOCKS_FAIL_ON_NFS
                                "; copy it to another file system, or have this one mounted with locks",
                                folder->path, name);
  TRY(hdf5_agree(file));
  hid_t list = access_list(file);
  file->id = hdf5_check(file, H5Fopen(name, H5F_ACC_RDONLY, list));
  H5Pclose(list);
  return hdf5_agree(file);
}

/* MPI-IO sends every node's cache to the disk. */
Status hdf5_sync(Hdf5File *file) {
  if (hdf5_agree(file) == STATUS_OK) hdf5_check(file, H5Fflush(file->id, H5F_SCOPE_LOCAL));
  return hdf5_agree(file);
}

static void publish_or_discard(Hdf5File *file) {
  if (file->status == STATUS_OK && fsync(file->descriptor) != 0) cannot_write(file);
  if (file->status == STATUS_OK && !file->is_trial)
    file->status = folder_publish(file->folder, file->unfinished.text, file->name);
  if (file->status != STATUS_OK || file->is_trial)
    unlinkat(file->folder->directory, file->unfinished.text, 0);
  close(file->descriptor);
}

static void check_written(Hdf5File *file) {
  if (spot_check_passes(&file->written, file->folder->directory, file->unfinished.text)) return;
  file->status =
      status_error(STATUS_FAILED,
                   CANNOT_WRITE " '%s/%s': MPI-IO reported success, but what was written did not read back. "
                                "Any older file of that name is kept; check the file system",
                   file->folder->path, file->name);
}

Status hdf5_close(Hdf5File *file, Status so_far) {
  if (so_far != STATUS_OK) file->status = so_far;
  if (hdf5_agree(file) == STATUS_OK && file->writing && file->team->size > 1) hdf5_sync(file);
  if (file->id >= 0) hdf5_check(file, H5Fclose(file->id));
  if (file->home >= 0) {
    hdf5_check(file, fchdir(file->home));
    close(file->home);
  }
  if (hdf5_agree(file) == STATUS_OK) check_written(file);
  spot_check_destroy(&file->written);
  hdf5_agree(file);
  if (file->descriptor >= 0) publish_or_discard(file);
  return hdf5_agree(file);
}

static hid_t link_list(void) {
  hid_t list = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_create_intermediate_group(list, 1);
  return list;
}

void hdf5_add_group(Hdf5File *file, const char *path) {
  hid_t links = link_list();
  H5Gclose(hdf5_check(file, H5Gcreate2(file->id, path, links, H5P_DEFAULT, H5P_DEFAULT)));
  H5Pclose(links);
}

/* Writes `from` if the file is being written, and else reads into `to`. */
static void transfer_piece(Hdf5File *file, hid_t array, hid_t piece, const double *from, double *to) {
  hsize_t count = H5Sget_select_npoints(piece);
  hid_t memory = H5Screate_simple(1, &count, NULL), list = H5Pcreate(H5P_DATASET_XFER);
  hdf5_check(file, H5Pset_dxpl_mpio(list, H5FD_MPIO_COLLECTIVE));
  if (count == 0) H5Sselect_none(memory);
  hdf5_check(file, file->writing ? H5Dwrite(array, H5T_NATIVE_DOUBLE, memory, piece, list, from)
                                 : H5Dread(array, H5T_NATIVE_DOUBLE, memory, piece, list, to));
  if (file->writing) spot_check_add(&file->written, array, piece, from);
  H5Pclose(list);
  H5Sclose(memory);
}

/* The same for a selection of any size. A process that has run out of pieces takes part with an empty one. */
static void transfer(Hdf5File *file, hid_t array, hid_t space, const double *from, double *to) {
  if (hdf5_agree(file) != STATUS_OK || H5Sget_simple_extent_npoints(space) == 0) return;
  Pieces pieces = pieces_of(space, team_transfer_limit / sizeof(double));
  hid_t nothing = H5Scopy(space);
  hdf5_check(file, pieces.failed ? -1 : H5Sselect_none(nothing));
  double rounds = pieces.count;
  team_max(file->team, &rounds, 1);
  for (int p = 0; p < (int)rounds && hdf5_agree(file) == STATUS_OK; p++) {
    const hid_t piece = p < pieces.count ? pieces.space[p] : nothing;
    transfer_piece(file, array, piece, from, to);
    if (from) from += H5Sget_select_npoints(piece);
    if (to) to += H5Sget_select_npoints(piece);
  }
  H5Sclose(nothing);
  pieces_destroy(&pieces);
}

void hdf5_add_array(Hdf5File *file, const char *path, hid_t space, const double *values) {
  int64_t bytes = H5Sget_simple_extent_npoints(space) * (int64_t)sizeof(double);
  if (reserve(file, bytes + ARRAY_OVERHEAD) != STATUS_OK) return;
  hid_t links = link_list();
  hid_t array = H5Dcreate2(file->id, path, H5T_IEEE_F64LE, space, links, H5P_DEFAULT, H5P_DEFAULT);
  transfer(file, hdf5_check(file, array), space, values, NULL);
  hdf5_check(file, H5Dclose(array));
  H5Pclose(links);
}

void hdf5_read_array(Hdf5File *file, hid_t array, hid_t space, double *values) {
  transfer(file, array, space, NULL, values);
}

hid_t hdf5_text_type(size_t bytes) {
  hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, bytes);
  return type;
}

void hdf5_set(Hdf5File *file, const char *path, const char *key, hid_t type, int count, const void *values) {
  hsize_t size = count;
  hid_t space = count == SCALAR ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &size, NULL);
  hid_t object = H5Oopen(file->id, path, H5P_DEFAULT);
  hid_t attribute = H5Acreate2(object, key, type, space, H5P_DEFAULT, H5P_DEFAULT);
  hdf5_check(file, H5Awrite(attribute, type, values));
  hdf5_check(file, H5Aclose(attribute));
  hdf5_check(file, H5Oclose(object));
  H5Sclose(space);
}

void hdf5_set_real(Hdf5File *file, const char *path, const char *key, double value) {
  hdf5_set(file, path, key, H5T_NATIVE_DOUBLE, SCALAR, &value);
}

void hdf5_set_integer(Hdf5File *file, const char *path, const char *key, int64_t value) {
  hdf5_set(file, path, key, H5T_NATIVE_INT64, SCALAR, &value);
}

void hdf5_set_text(Hdf5File *file, const char *path, const char *key, const char *text) {
  hid_t type = hdf5_text_type(strlen(text) + 1);
  hdf5_set(file, path, key, type, SCALAR, text);
  H5Tclose(type);
}

void hdf5_get(Hdf5File *file, const char *path, const char *key, hid_t type, void *value) {
  hid_t attribute = H5Aopen_by_name(file->id, path, key, H5P_DEFAULT, H5P_DEFAULT);
  hid_t space = H5Aget_space(attribute);
  if (H5Sget_simple_extent_npoints(space) != 1 || H5Aread(attribute, type, value) < 0) {
    char what[2 * FILE_NAME_BYTES];
    snprintf(what, sizeof what, "it lacks the attribute '%s'", key);
    hdf5_damaged(file, what);
  }
  H5Sclose(space);
  H5Aclose(attribute);
}

void hdf5_get_text(Hdf5File *file, const char *path, const char *key, char *text, size_t bytes) {
  hid_t type = hdf5_text_type(bytes);
  text[0] = '\0';
  hdf5_get(file, path, key, type, text);
  H5Tclose(type);
}
