#include "tt/moments.h"

#include "base/memory.h"

/* The monomials in `depth` variables with fewer than `powers` as their total degree. */
static int product_count(int powers, int depth) {
  int count = 1;
  for (int i = 1; i <= depth; i++) count = count * (powers - 1 + i) / i;
  return count;
}

/* For each product of `depth` cores, how many powers the next core may still add to it. */
static int *powers_left(int powers, int depth) {
  int *left = SCRATCH(int, product_count(powers, depth)), count = 0;
  left[0] = powers;
  if (depth == 0) return left;
  const int *before = powers_left(powers, depth - 1);
  for (int c = 0; c < product_count(powers, depth - 1); c++)
    for (int power = 0; power < before[c]; power++) left[count++] = before[c] - power;
  return left;
}

int moments_count(const KeptMoments *kept, int first, int last) {
  for (int k = first; k <= last; k++)
    if (!kept || kept->polynomials[k].columns == 0) return 0;
  return product_count(kept->polynomials[first].columns, last - first + 1);
}

void moments_extend(Core x, Matrix polynomials, int depth, Matrix out) {
  SCRATCH_SCOPE;
  const int *left = powers_left(polynomials.columns, depth);
  for (int c = 0, column = 0; c < x.right; column += left[c++])
    matrix_multiply_transposed(core_slice(x, c), matrix_columns(polynomials, 0, left[c]), SET,
                               matrix_columns(out, column, left[c]));
}

void moments_spread(Matrix before, Matrix polynomials, int depth, Core out) {
  SCRATCH_SCOPE;
  const int *left = powers_left(polynomials.columns, depth);
  for (int c = 0, column = 0; c < before.columns; c++)
    for (int power = 0; power < left[c]; power++, column++)
      for (int a = 0; a < out.left; a++) {
        double *fibre = core_fibre(out, a, column), amount = *matrix_at(before, a, c);
        for (int i = 0; i < out.count; i++) fibre[i] = amount * *matrix_at(polynomials, i, power);
      }
}
