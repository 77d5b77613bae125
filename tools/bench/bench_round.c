/* Times the rounding of a train to half its rank, beside dgemm.
 *
 *     bench_round REPEATS ORDER SIZE RANK
 *
 * The two inputs are the extremes: `doubled` is X + X, whose rank really is half, and `random` has full rank
 * and is cut by a cap. */
#include <cblas.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/status.h"
#include "timing.h"
#include "tt/round.h"

static void fill_core(Train *train, int k, int rank, bool doubled) {
  const Core core = train_resize(train, k, k > 0 ? rank : 1, k < train->order - 1 ? rank : 1);
  const int first = mode_share(train->mode[k], train->team, train->team->rank).first;
  const int period = doubled ? rank / 2 : rank;
  const double scale = 1 / sqrt((double)rank * mode_size(train->mode[k]));
  for (int b = 0; b < core.right; b++)
    for (int a = 0; a < core.left; a++) {
      const bool off_diagonal = core.left > 1 && core.right > 1 && a / period != b / period;
      const uint64_t key = random_key(k, a % period * period + b % period);
      for (int i = 0; i < core.count; i++)
        core_fibre(core, a, b)[i] = off_diagonal ? 0 : scale * random_centred(key, first + i);
    }
}

static double time_rounding(Train *train, int rank, bool doubled, int repeats) {
  SCRATCH_SCOPE;
  double *seconds = SCRATCH(double, repeats);
  for (int r = 0; r < repeats; r++) {
    for (int k = 0; k < train->order; k++) fill_core(train, k, rank, doubled);
    const double start = bench_clock(train->team);
    tt_round(train, (Truncation){.tolerance = 1e-8, .max_rank = doubled ? 0 : rank / 2});
    seconds[r] = bench_clock(train->team) - start;
    for (int k = 1; k < train->order; k++)
      if (train->core[k].left != rank / 2)
        status_abort("bond %d was rounded to rank %d", k, train->core[k].left);
  }
  return bench_median(seconds, repeats);
}

/* Operations a second of all processes together, each on its own square matrices. */
static double dgemm_rate(const Team *team, int n) {
  SCRATCH_SCOPE;
  enum { REPEATS = 5 };
  const size_t size = (size_t)n * n;
  double *a = SCRATCH(double, size), *c = SCRATCH(double, size), seconds[REPEATS];
  for (size_t i = 0; i < size; i++) a[i] = random_centred(0, i);
  for (int r = 0; r < REPEATS; r++) {
    const double start = bench_clock(team);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, a, n, a, n, 0, c, n);
    seconds[r] = bench_clock(team) - start;
  }
  return 2 * pow(n, 3) * team->size / bench_median(seconds, REPEATS);
}

int main(int argc, char **argv) {
  const Team team = bench_start();
  const char *usage = "usage: bench_round REPEATS ORDER SIZE RANK, with an even RANK of at most SIZE";
  if (argc != 5) status_abort("%s", usage);
  const int repeats = bench_argument(argv[1], 1), order = bench_argument(argv[2], 3);
  const int size = bench_argument(argv[3], 2), rank = bench_argument(argv[4], 2);
  if (order > TT_MAX_CORES || rank % 2 || rank > size) status_abort("%s", usage);

  Mode modes[TT_MAX_CORES];
  for (int k = 0; k < order; k++) modes[k] = (Mode){size, 1};
  Train train = train_create(&team, modes, order);
  const double doubled = time_rounding(&train, rank, true, repeats);
  const double random = time_rounding(&train, rank, false, repeats);
  train_destroy(&train);

  /* What Householder QRs need for an inner core, in units of size * rank^3: 2 to factorise it and 1 to pass
   * R on; then 1 to factorise it again at half the rank, and 1 + 2 to apply the two Q. */
  const double operations = 7.0 * (order - 2) * size * pow(rank, 3);
  const double rate = dgemm_rate(&team, min_int(size, 1500));
  if (team.rank == 0)
    printf(
        "{\"doubled_seconds\": %.6g, \"random_seconds\": %.6g, \"operations\": %.6g, \"dgemm_rate\": %.6g}\n",
        doubled, random, operations, rate);
  MPI_Finalize();
  return 0;
}
