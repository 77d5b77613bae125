/* Arrays in HDF5 files, however they are split over the processes. */
#include "../support/runs.h"
#include "base/partition.h"
#include "base/random.h"
#include "output/hdf5_archive.h"

#define FILE_NAME "arrays.h5"
enum { VALUES = 2 * 5 * 3 };

/* This process's part of one array of shape [2, 5, 3]. Returns how many values that is. */
static int make_part(int split, Slab *slab, double values[VALUES]) {
  *slab = (Slab){.dimensions = 3, .size = {2, 5, 3}, .split = split};
  if (split != NOT_SPLIT) {
    Range own = partition_share((int)slab->size[split], world.size, world.rank);
    slab->first = own.first;
    slab->count = own.count;
  }
  int count = 0;
  for (int place = 0; place < VALUES; place++) {
    int index[3] = {place / 15, place / 3 % 5, place % 3};
    if (split == NOT_SPLIT || (index[split] >= slab->first && index[split] < slab->first + slab->count))
      values[count++] = random_centred(1, place);
  }
  return count;
}

static Status write_file(const Folder *folder, int split) {
  Hdf5File file;
  Slab slab;
  double values[VALUES];
  make_part(split, &slab, values);
  assert_ok(hdf5_create(folder, FILE_NAME, &file));
  Hdf5Archive group = hdf5_archive(&file, "/a/b");
  return hdf5_close(&file, group.archive.put(&group.archive, "c", &slab, values));
}

static void expect_array(const Folder *folder, int split) {
  Hdf5File file;
  Slab slab;
  double expected[VALUES], found[VALUES] = {0};
  int count = make_part(split, &slab, expected);
  assert_ok(hdf5_open(folder, &world, FILE_NAME, &file));
  Hdf5Archive root = hdf5_archive(&file, "");
  assert_ok(root.archive.get(&root.archive, "a/b/c", &slab, found));
  assert_ok(hdf5_close(&file, STATUS_OK));
  assert_memory_equal(found, expected, count * sizeof(double));
}

static Folder new_folder(void) {
  Folder folder;
  assert_ok(folder_open(&world, shared_path(&world), OLD_RUN_REFUSE, &folder));
  assert_ok(folder_claim(&folder, NO_STEP));
  return folder;
}

static void an_array_reads_back_under_any_split(void **state) {
  (void)state;
  Folder folder = new_folder();
  for (int written = NOT_SPLIT; written < 3; written++) {
    assert_ok(write_file(&folder, written));
    expect_array(&folder, written == 2 ? NOT_SPLIT : written + 1);
  }
  folder_close(&folder);
}

static void a_failure_on_one_process_leaves_the_old_file(void **state) {
  (void)state;
  Folder folder = new_folder();
  assert_ok(write_file(&folder, 0));
  Hdf5File file;
  assert_ok(hdf5_create(&folder, FILE_NAME, &file));
  Status mine = world.rank == world.size - 1 ? status_error(STATUS_FAILED, "mine") : STATUS_OK;
  assert_int_equal(hdf5_close(&file, mine), STATUS_FAILED);
  assert_string_equal(status_message(), "mine");
  assert_false(file_exists(text("%s/%s", folder.path, file.unfinished.text)));
  expect_array(&folder, 1);
  folder_close(&folder);
}

static void an_archive_tells_which_arrays_it_has(void **state) {
  (void)state;
  Folder folder = new_folder();
  assert_ok(write_file(&folder, 0));
  Hdf5File file;
  assert_ok(hdf5_open(&folder, &world, FILE_NAME, &file));
  Hdf5Archive root = hdf5_archive(&file, ""), group = hdf5_archive(&file, "/a/b");
  assert_true(root.archive.has(&root.archive, "a/b/c"));
  assert_true(group.archive.has(&group.archive, "c"));
  assert_false(group.archive.has(&group.archive, "d"));
  assert_false(root.archive.has(&root.archive, "x/y/c"));
  assert_ok(hdf5_close(&file, STATUS_OK));
  folder_close(&folder);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_array_reads_back_under_any_split),
      cmocka_unit_test(a_failure_on_one_process_leaves_the_old_file),
      cmocka_unit_test(an_archive_tells_which_arrays_it_has),
  };
  return RUN_TESTS(tests);
}
