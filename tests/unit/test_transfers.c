/* Large transfers go in bounded pieces, and a write that is lost is found out. The limit is set to a few
 * bytes, and this program stands between ttdg or HDF5 and MPI, to measure each call and to lose some. */
#include <string.h>

#include "../support/client.h"
#include "base/memory.h"

enum { SMALL_LIMIT = 512 };

static struct {
  size_t largest_message, largest_file_transfer; /* in bytes */
  int loser;                                     /* the process whose large writes are lost, or -1 */
} seen;

static size_t bytes_of(int count, MPI_Datatype type) {
  int size = 0;
  MPI_Type_size(type, &size);
  return (size_t)count * size;
}

static void note(size_t *largest, int count, MPI_Datatype type) {
  if (bytes_of(count, type) > *largest) *largest = bytes_of(count, type);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
int MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request *request) {
  if (type == MPI_DOUBLE) note(&seen.largest_message, count, type);
  return PMPI_Isend(data, count, type, to, tag, comm, request);
}

int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm) {
  if (type == MPI_DOUBLE) note(&seen.largest_message, count, type);
  return PMPI_Allreduce(in, out, count, type, operation, comm);
}

int MPI_File_read_at_all(MPI_File file, MPI_Offset at, void *data, int count, MPI_Datatype type,
                         MPI_Status *status) {
  note(&seen.largest_file_transfer, count, type);
  return PMPI_File_read_at_all(file, at, data, count, type, status);
}

/* HDF5 writes its metadata as a list of scattered blocks, and an array's values from one buffer. */
int MPI_File_write_at_all(MPI_File file, MPI_Offset at, const void *data, int count, MPI_Datatype type,
                          MPI_Status *status) {
  SCRATCH_SCOPE;
  int unused = 0, combiner = 0;
  MPI_Type_get_envelope(type, &unused, &unused, &unused, &combiner);
  const size_t bytes = combiner == MPI_COMBINER_HINDEXED ? 0 : bytes_of(count, type);
  if (bytes) note(&seen.largest_file_transfer, count, type);
  if (world.rank == seen.loser && bytes > SMALL_LIMIT) data = memset(SCRATCH(char, bytes), 0, bytes);
  return PMPI_File_write_at_all(file, at, data, count, type, status);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static int restore(void **state) {
  (void)state;
  static size_t usual_limit;
  if (!usual_limit) usual_limit = team_transfer_limit;
  team_transfer_limit = usual_limit;
  seen.largest_message = seen.largest_file_transfer = 0;
  seen.loser = -1;
  return 0;
}

static void messages_of_any_length_arrive_whole(void **state) {
  (void)state;
  enum { PIECE = SMALL_LIMIT / sizeof(double), LONGEST = 3 * PIECE };
  team_transfer_limit = SMALL_LIMIT;
  const int next = (world.rank + 1) % world.size, previous = (world.rank + world.size - 1) % world.size;
  const size_t counts[] = {0, 1, PIECE - 1, PIECE, PIECE + 1, LONGEST};
  for (size_t c = 0; c < sizeof counts / sizeof *counts; c++) {
    double out[LONGEST], in[2][LONGEST] = {0}, shared[LONGEST];
    for (int i = 0; i < LONGEST; i++) out[i] = shared[i] = 1000 * world.rank + i;
    Pending pending = {0};
    team_start_receive(&world, previous, 1, in[0], counts[c], &pending);
    for (int tag = 0; tag < 2; tag++) team_start_send(&world, next, tag, out, counts[c], &pending);
    assert_int_equal(team_receive(&world, previous, in[1], LONGEST), counts[c]);
    team_wait(&pending);
    team_max(&world, out, counts[c]);
    team_broadcast(&world, 0, shared, counts[c] * sizeof(double));
    for (int i = 0; i < (int)counts[c]; i++) {
      for (int k = 0; k < 2; k++) assert_near(in[k][i], 1000 * previous + i, 0);
      assert_near(out[i], 1000 * (world.size - 1) + i, 0);
      assert_near(shared[i], i, 0);
    }
  }
  assert_int_equal(seen.largest_message, SMALL_LIMIT);
}

static void expect_same_run_in_pieces(const char *options) {
  const char *whole = shared_path(&world), *in_pieces = shared_path(&world);
  restore(NULL);
  assert_int_equal(client_run(whole, text("%s -t_end 0.02", options)), TTDG_OK);
  restore(NULL);
  team_transfer_limit = SMALL_LIMIT;
  assert_int_equal(client_run(in_pieces, text("%s -t_end 0.01", options)), TTDG_OK);
  assert_int_equal(client_run(in_pieces, text("%s -t_end 0.02 -restart", options)), TTDG_OK);
  assert_at_most(seen.largest_message, SMALL_LIMIT);
  assert_at_most(seen.largest_file_transfer, SMALL_LIMIT);
  const Column expected = history_column(whole, "f_l2"), found = history_column(in_pieces, "f_l2");
  assert_near(found.value[found.rows - 1], expected.value[expected.rows - 1], 1e-13);
}

static void a_run_restarts_from_files_that_were_written_in_pieces(void **state) {
  (void)state;
  expect_same_run_in_pieces("");
  expect_same_run_in_pieces("-cells 1,12,11"); /* with velocity split */
  expect_same_run_in_pieces("-solver tt");
}

static void a_checkpoint_that_lost_one_part_does_not_replace_the_last(void **state) {
  (void)state;
  const char *folder = shared_path(&world), *options = "-cells 14,16,16 -dt 0.001";
  assert_int_equal(client_run(folder, text("%s -t_end 0.001", options)), TTDG_OK);
  seen.loser = world.size - 1;
  assert_int_equal(client_run(folder, text("%s -t_end 0.003 -checkpoint_every 0.001 -restart", options)),
                   TTDG_FAILED);
  assert_contains(summary_text(folder, "message"), "checkpoint.h5': MPI-IO reported success");
  seen.loser = -1;
  assert_int_equal(client_run(folder, text("%s -t_end 0.003 -restart", options)), TTDG_OK);
}

#define MEASURED(test) cmocka_unit_test_setup_teardown(test, restore, restore)

int main(void) {
  const struct CMUnitTest tests[] = {
      MEASURED(messages_of_any_length_arrive_whole),
      MEASURED(a_run_restarts_from_files_that_were_written_in_pieces),
      MEASURED(a_checkpoint_that_lost_one_part_does_not_replace_the_last),
  };
  return RUN_TESTS(tests);
}
