/* Contracting with the cores of a sum. Links that share a core and a right channel share one product. */
#include "tt/sum.h"

#include "base/memory.h"

/* A first core with many indices is taken in strips of so many. Each is copied together, to stay in the
 * cache: the columns of a core often lie a power of two apart, and would evict each other. */
enum { STRIP = 504 };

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

/* The rows of a core's unfolding for `left` values of a from `first`. */
static Matrix rows_of(Core core, int first, int left) {
  return matrix_rows(core_matrix(core), first * core.count, left * core.count);
}

/* Its rows with i in `range`. Unless that is all of i, there is only one a. */
static Matrix strip_of(Core core, Range range) {
  return matrix_rows(core_matrix(core), range.first, core.left * range.count);
}

/* The same, with its columns side by side. */
static Matrix packed_strip(Core core, Range range) {
  return range.count == core.count ? core_matrix(core) : matrix_clone(strip_of(core, range));
}

static bool goes_in_strips(int k, int count) {
  return k == 0 && count > 2 * STRIP;
}

/* The factor itself, as rows (a, i) with i in `range`. */
static Matrix rows_of_factor(const Factor *factor, Range range) {
  if (factor->scale == 1 && !factor->diagonal) return packed_strip(*factor->core, range);
  Matrix rows = strip_of(*factor->core, range), weighted = matrix_new(rows.rows, rows.columns);
  weigh(factor, range, rows, SET, weighted);
  return weighted;
}

static void strip_times(const Sum *sum, int k, Range range, Matrix right, Core out) {
  bool *begun = SCRATCH(bool, out.left), last = k == sum->shape->order - 1;
  for (int a = 0; a < out.left; a++) begun[a] = false;
  for (const Link *link = sum->link[k], *end = link + sum->links[k]; link < end;) {
    SCRATCH_SCOPE;
    const Link *group_end = end_of_group(link, end);
    Core core = *link->factor->core;
    Matrix tests = matrix_rows(right, link->to, core.right), shared = strip_of(core, range);
    bool alone = group_end == link + 1 && !last;
    if (!alone && !last) shared = matrix_product(shared, tests);
    for (; link < group_end; begun[link++->from] = true) {
      Update update = begun[link->from] ? ADD : SET;
      Matrix target = rows_of(out, link->from, core.left);
      if (alone)
        matrix_multiply(rows_of_factor(link->factor, range), tests, update, target);
      else
        weigh(link->factor, range, shared, update, target);
    }
  }
}

Core sum_core_times(const Sum *sum, int k, Matrix right) {
  Core out = core_new(sum->width[k], sum->shape->core[k].count, right.columns);
  bool strips = goes_in_strips(k, out.count);
  for (int first = 0; first < out.count; first += strips ? STRIP : out.count) {
    SCRATCH_SCOPE;
    Range range = {first, strips ? min_int(STRIP, out.count - first) : out.count};
    Core part = strips ? core_new(1, range.count, out.right) : out;
    strip_times(sum, k, range, right, part);
    if (strips) matrix_copy(core_matrix(part), strip_of(out, range));
  }
  return out;
}

static void strip_against(const Sum *sum, int k, Range range, Core x, Matrix out) {
  for (const Link *link = sum->link[k], *end = link + sum->links[k], *group_end = NULL; link < end;
       link = group_end) {
    SCRATCH_SCOPE;
    group_end = end_of_group(link, end);
    Core core = *link->factor->core;
    Matrix target = matrix_rows(out, link->to, core.right);
    if (group_end == link + 1) {
      matrix_multiply_transposed(rows_of_factor(link->factor, range), rows_of(x, link->from, core.left), ADD,
                                 target);
      continue;
    }
    Matrix gathered = matrix_new(core.left * range.count, x.right);
    for (const Link *one = link; one < group_end; one++)
      weigh(one->factor, range, rows_of(x, one->from, core.left), one == link ? SET : ADD, gathered);
    matrix_multiply_transposed(packed_strip(core, range), gathered, ADD, target);
  }
}

void sum_core_against(const Sum *sum, int k, Core x, Matrix out) {
  matrix_clear(out);
  bool strips = goes_in_strips(k, x.count);
  for (int first = 0; first < x.count; first += strips ? STRIP : x.count) {
    SCRATCH_SCOPE;
    Range range = {first, strips ? min_int(STRIP, x.count - first) : x.count};
    Core part = {packed_strip(x, range).data, x.left, range.count, x.right};
    strip_against(sum, k, range, part, out);
  }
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
            rows_of(core_columns(whole, link->to, core.right), link->from, core.left));
    }
  }
}

/* Each link's factor against the vector is a small matrix (a, b), and one reduction completes them all. */
double sum_against(const Sum *sum, const double *const vectors[]) {
  if (sum->terms == 0) return 0;
  SCRATCH_SCOPE;
  const int cores = sum->shape->order;
  size_t total = 0;
  for (int k = 0; k < cores; k++)
    for (const Link *link = sum->link[k]; link < sum->link[k] + sum->links[k]; link++)
      total += (size_t)link->factor->core->left * link->factor->core->right;
  double *small = SCRATCH(double, total), *next = small;
  for (int k = 0; k < cores; k++) {
    Matrix vector = matrix_view((double *)vectors[k], sum->shape->core[k].count, 1);
    Matrix weighted = matrix_new(vector.rows, 1);
    for (const Link *link = sum->link[k]; link < sum->link[k] + sum->links[k]; link++) {
      Matrix fibres = core_fibres(*link->factor->core);
      weigh(link->factor, (Range){0, vector.rows}, vector, SET, weighted);
      matrix_multiply_transposed(fibres, weighted, SET, matrix_view(next, fibres.columns, 1));
      next += fibres.columns;
    }
  }
  team_sum(sum->shape->team, small, total);

  Matrix left = matrix_identity(1, 1);
  for (int k = 0; k < cores; k++) {
    Matrix right = matrix_zeros(sum->width[k + 1], 1);
    for (const Link *link = sum->link[k]; link < sum->link[k] + sum->links[k]; link++) {
      Matrix factor = matrix_view(small, link->factor->core->left, link->factor->core->right);
      matrix_multiply_transposed(factor, matrix_rows(left, link->from, factor.rows), ADD,
                                 matrix_rows(right, link->to, factor.columns));
      small += matrix_size(factor);
    }
    left = right;
  }
  return left.data[0];
}
