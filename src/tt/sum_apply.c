/* Contracting with the cores of a sum. Links that share a core and a right channel share one product. */
#include "tt/sum.h"

#include "base/memory.h"

/* A core with many indices and no left rank is taken in strips of so many, which stay in the cache. */
enum { STRIP = 384 };

static const Link *end_of_group(const Link *link, const Link *end) {
  const Link *first = link;
  while (link < end && link->to == first->to && link->factor->core == first->factor->core) link++;
  return link;
}

/* to = or += the factor's scale and diagonal times `from`. Both have rows (a, i), with i in `range`. */
static void weigh(const Factor *factor, Range range, Matrix from, Update update, Matrix to) {
  SCRATCH_SCOPE;
  double *restrict weights = SCRATCH(double, from.rows);
  for (int row = 0; row < from.rows; row += range.count)
    for (int i = 0; i < range.count; i++)
      weights[row + i] = factor->scale * (factor->diagonal ? factor->diagonal[range.first + i] : 1);
  for (int c = 0; c < from.columns; c++) {
    const double *restrict x = matrix_at(from, 0, c);
    double *restrict y = matrix_at(to, 0, c);
    for (int row = 0; row < from.rows; row++)
      y[row] = update == SET ? weights[row] * x[row] : y[row] + weights[row] * x[row];
  }
}

/* The rows of a core's unfolding for `left` values of a from `first`, and i in `range`. Unless the range is
 * all of i, there is only one a. */
static Matrix rows_of(Core core, int first, int left, Range range) {
  return matrix_rows(core_matrix(core), first * core.count + range.first, left * range.count);
}

static Range strip_at(int k, int count, int first) {
  return (Range){first, k == 0 ? min_int(STRIP, count - first) : count};
}

static void strip_times(const Sum *sum, int k, Range range, Matrix right, Core out) {
  SCRATCH_SCOPE;
  bool *begun = SCRATCH(bool, out.left), last = k == sum->shape->order - 1;
  for (int a = 0; a < out.left; a++) begun[a] = false;
  for (const Link *link = sum->link[k], *end = link + sum->links[k]; link < end;) {
    ScratchMark mark = scratch_mark();
    Core core = *link->factor->core;
    Matrix product = rows_of(core, 0, core.left, range);
    if (!last) product = matrix_product(product, matrix_rows(right, link->to, core.right));
    for (const Link *group_end = end_of_group(link, end); link < group_end; link++) {
      weigh(link->factor, range, product, begun[link->from] ? ADD : SET,
            rows_of(out, link->from, core.left, range));
      begun[link->from] = true;
    }
    scratch_release(&mark);
  }
}

Core sum_core_times(const Sum *sum, int k, Matrix right) {
  Core out = core_new(sum->width[k], sum->shape->core[k].count, right.columns);
  for (Range range = strip_at(k, out.count, 0); range.first < out.count;
       range = strip_at(k, out.count, range.first + range.count))
    strip_times(sum, k, range, right, out);
  return out;
}

static void strip_against(const Sum *sum, int k, Range range, Core x, Matrix out) {
  for (const Link *link = sum->link[k], *end = link + sum->links[k]; link < end;) {
    SCRATCH_SCOPE;
    const Link *first = link;
    Core core = *link->factor->core;
    Matrix gathered = matrix_new(core.left * range.count, x.right);
    for (const Link *group_end = end_of_group(link, end); link < group_end; link++)
      weigh(link->factor, range, rows_of(x, link->from, core.left, range), link == first ? SET : ADD,
            gathered);
    matrix_multiply_transposed(rows_of(core, 0, core.left, range), gathered, ADD,
                               matrix_rows(out, first->to, core.right));
  }
}

void sum_core_against(const Sum *sum, int k, Core x, Matrix out) {
  matrix_clear(out);
  for (Range range = strip_at(k, x.count, 0); range.first < x.count;
       range = strip_at(k, x.count, range.first + range.count))
    strip_against(sum, k, range, x, out);
}

void sum_core_multiply_left(const Sum *sum, int k, Matrix left, Core out) {
  matrix_clear(core_matrix(out));
  for (const Link *link = sum->link[k]; link < sum->link[k] + sum->links[k]; link++) {
    SCRATCH_SCOPE;
    Core core = *link->factor->core, product = core_new(out.left, out.count, core.right);
    core_multiply_left(matrix_rows(left, link->from, core.left), core, product);
    weigh(link->factor, (Range){0, out.count}, core_matrix(product), ADD,
          core_matrix(core_columns(out, link->to, core.right)));
  }
}

void sum_form(const Sum *sum, Train *out) {
  for (int k = 0; k < out->order; k++) {
    Core whole = train_resize(out, k, sum->width[k], sum->width[k + 1]);
    Range all = {0, whole.count};
    matrix_clear(core_matrix(whole));
    for (const Link *link = sum->link[k]; link < sum->link[k] + sum->links[k]; link++) {
      Core core = *link->factor->core;
      weigh(link->factor, all, core_matrix(core), ADD,
            rows_of(core_columns(whole, link->to, core.right), link->from, core.left, all));
    }
  }
}

double sum_against(const Sum *sum, const double *const vectors[]) {
  if (sum->terms == 0) return 0;
  SCRATCH_SCOPE;
  Matrix right = matrix_identity(1, 1);
  for (int k = sum->shape->order - 1; k >= 0; k--) {
    Core core = sum_core_times(sum, k, right);
    right = matrix_inner(core_slice(core, 0), matrix_view((double *)vectors[k], core.count, 1));
    team_sum(sum->shape->team, right.data, matrix_size(right));
  }
  return right.data[0];
}
