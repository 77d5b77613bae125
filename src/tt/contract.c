#include "tt/contract.h"

#include "base/memory.h"

void tt_test_cores(const Train *train, const Matrix tests[], Core small[]) {
  size_t total = 0;
  for (int k = 0; k < train->order; k++) {
    small[k] = (Core){NULL, train->core[k].left, tests[k].columns, train->core[k].right};
    total += core_size(small[k]);
  }
  double *all = SCRATCH(double, total), *next = all;
  for (int k = 0; k < train->order; next += core_size(small[k++])) {
    small[k].data = next;
    if (small[k].count)
      matrix_multiply_transposed(tests[k], core_fibres(train->core[k]), SET, core_fibres(small[k]));
  }
  team_sum(train->team, all, total);
}

/* The matrix (a, b) of a core at one index. */
static Matrix core_at(Core core, int i) {
  Matrix row = matrix_clone(matrix_rows(core_fibres(core), i, 1));
  return matrix_view(row.data, core.left, core.right);
}

void tt_add_fibre(const Train *train, const Core small[], const int pick[], int home, double *out,
                  size_t stride) {
  SCRATCH_SCOPE;
  Matrix left = matrix_identity(1, 1), right = left;
  for (int k = 0; k < home; k++) left = matrix_inner(core_at(small[k], pick[k]), left);
  for (int k = train->order - 1; k > home; k--) right = matrix_product(core_at(small[k], pick[k]), right);
  Matrix fibre = matrix_product(core_slice(core_times(train->core[home], right), 0), left);
  for (int i = 0; i < fibre.rows; i++) out[i * stride] += fibre.data[i];
}

/* The expansion so far: rows over the modes taken in, the first of them fastest, and a column for each value
 * of the bond that leads on. */
typedef struct {
  Matrix values;
  int modes, size[TT_MAX_CORES];
  size_t stride[TT_MAX_CORES];
} Expansion;

/* Takes in core k, whose left index faces the expansion unless `mirrored`: each process's part in turn.
 * Its other index is contracted with `beyond`, unless that is NULL. */
static void take_in(const Train *train, int k, bool mirrored, Core tested, const Matrix *beyond,
                    size_t stride, Expansion *so_far) {
  const Team *team = train->team;
  Matrix before = so_far->values;
  int size = tested.count ? 1 : mode_size(train->mode[k]);
  Core after = core_new(size, before.rows, beyond ? 1 : mirrored ? tested.left : tested.right);
  for (int process = 0; process < (tested.count ? 1 : team->size); process++) {
    SCRATCH_SCOPE;
    Core part = tested.count ? tested : train_share_part(train, k, process);
    int first = mode_share(train->mode[k], team, process).first;
    if (mirrored) part = core_mirrored(part);
    if (beyond) part = core_times(part, *beyond);
    for (int b = 0; b < part.right; b++)
      matrix_multiply(before, matrix_transpose(core_slice(part, b)), SET,
                      matrix_columns(core_slice(after, b), first, part.count));
  }
  so_far->values = core_matrix(after);
  so_far->size[so_far->modes] = size;
  so_far->stride[so_far->modes++] = stride;
}

/* The cores on one side of the home core; `step` leads away from it. The tested ones at the far end are
 * joined first, or the expansion would carry their bond along. */
static void take_in_side(const Train *train, const Core small[], const Dense *out, int step,
                         Expansion *so_far) {
  int last = step > 0 ? train->order - 1 : 0;
  if (last == out->home) return;
  Matrix beyond = matrix_identity(1, 1);
  for (; last != out->home + step && small[last].count; last -= step)
    beyond = (step > 0 ? matrix_product : matrix_inner)(core_at(small[last], 0), beyond);
  for (int k = out->home + step; k != last + step; k += step)
    take_in(train, k, step < 0, small[k], k == last ? &beyond : NULL, out->stride[k], so_far);
}

static const double *scatter(const Expansion *all, int mode, const double *from, double *to) {
  for (int i = 0; i < all->size[mode]; i++, to += all->stride[mode])
    if (mode == 0)
      *to = *from++;
    else
      from = scatter(all, mode - 1, from, to);
  return from;
}

void tt_expand(const Train *train, const double *const vectors[], Range range, const Dense *out) {
  SCRATCH_SCOPE;
  int home = out->home;
  Matrix tests[TT_MAX_CORES] = {0};
  Core small[TT_MAX_CORES] = {0}, core = train->core[home];
  for (int k = 0; k < train->order; k++)
    if (vectors && vectors[k]) tests[k] = matrix_view((double *)vectors[k], train->core[k].count, 1);
  tt_test_cores(train, tests, small);

  /* While the cores on the left come in, the home core's right index rides along as the fastest. */
  Expansion all = {matrix_new(core.right * range.count, core.left), 1, {range.count}, {out->stride[home]}};
  for (int a = 0; a < core.left; a++)
    for (int i = 0; i < range.count; i++)
      for (int b = 0; b < core.right; b++)
        *matrix_at(all.values, b + core.right * i, a) = core_fibre(core, a, b)[range.first + i];
  take_in_side(train, small, out, -1, &all);
  all.values = matrix_transpose(matrix_view(all.values.data, core.right, all.values.rows / core.right));
  take_in_side(train, small, out, 1, &all);
  scatter(&all, all.modes - 1, all.values.data, out->values);
}
