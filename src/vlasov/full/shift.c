/* With m for the whole cells in a distance, new cell i = own (old cell i - m) + below (old cell i - m - 1).
 */
#include "vlasov/full/shift.h"

#include <string.h>

#include "base/memory.h"
#include "base/simd.h"

enum { MATRIX_ENTRIES = 2 * MAX_NODES * MAX_NODES };

/* The moves of as many lines as a vector has lanes. */
struct LaneShifts {
  int kinds, least, most;      /* how many different m they have, and the extremes */
  int m[SIMD_LANES];           /* [kind] */
  SimdMask lanes[SIMD_LANES];  /* [kind] */
  Simd whole;                  /* m */
  Simd matrix[MATRIX_ENTRIES]; /* own, then below, each as [row][column] */
};

KERNEL Simd polynomial(int n, const double coefficient[], Simd x) {
  Simd sum = simd_all(coefficient[2 * n - 2]);
  for (int k = 2 * n - 3; k >= 0; k--) sum = sum * x + coefficient[k];
  return sum;
}

/* Each matrix is symmetric about its other diagonal. A move that `undoes` another has that one's way, and a
 * negative b. */
KERNEL void find_matrices(int n, const Translation *translation, Simd distance, bool undoes,
                          LaneShifts *restrict out) {
  const double rounds = 0x1.8p52; /* adding it leaves no digit after the point */
  const Simd nearest = (distance + rounds) - rounds, rest = distance - nearest;
  const double longest = translation->longest_undoing;
  const Simd way =
      undoes ? simd_choose(simd_less(distance * distance, simd_all(longest * longest)), -rest, rest) : rest;
  const SimdMask down = simd_less(way, simd_all(0));
  const Simd b = simd_choose(down, -rest, rest), x = 4 * b - 1;
  out->whole = simd_choose(down, nearest - 1, nearest);
  Simd stay[MAX_NODES][MAX_NODES], leave[MAX_NODES][MAX_NODES];
#pragma GCC unroll 5
  for (int i = 0; i < n; i++)
#pragma GCC unroll 5
    for (int j = 0; i + j < n; j++) {
      stay[i][j] = stay[n - 1 - j][n - 1 - i] =
          b * polynomial(n, translation->stay[i][j], x) + (double)(i == j);
      leave[i][j] = leave[n - 1 - j][n - 1 - i] = b * polynomial(n, translation->leave[i][j], x);
    }
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      out->matrix[i * n + j] = simd_choose(down, leave[j][i], stay[i][j]);
      out->matrix[(n + i) * n + j] = simd_choose(down, stay[j][i], leave[i][j]);
    }
}

KERNEL void find_kinds(LaneShifts *shifts) {
  shifts->kinds = 0;
  shifts->least = shifts->most = (int)shifts->whole[0];
  for (unsigned left = (1U << SIMD_LANES) - 1; left; left &= ~simd_bits(shifts->lanes[shifts->kinds++])) {
    const double whole = shifts->whole[__builtin_ctz(left)];
    const int m = shifts->m[shifts->kinds] = (int)whole;
    shifts->lanes[shifts->kinds] = simd_equal(shifts->whole, simd_all(whole));
    if (m < shifts->least) shifts->least = m;
    if (m > shifts->most) shifts->most = m;
  }
}

/* out = own f + below f_below, for a matrix of vectors, or of numbers that lie `step` apart. */
#define MIX(n, matrix, step, f, f_below, out)                                                                \
  _Pragma("GCC unroll 5") for (ptrdiff_t i_ = 0; i_ < (n); i_++) {                                           \
    Simd sum_ = (matrix)[i_ * (n) * (step)] * (f)[0];                                                        \
    for (int j_ = 1; j_ < (n); j_++) sum_ += (matrix)[(i_ * (n) + j_) * (step)] * (f)[j_];                   \
    for (int j_ = 0; j_ < (n); j_++) sum_ += (matrix)[(((n) + i_) * (n) + j_) * (step)] * (f_below)[j_];     \
    (out)[i_] = sum_;                                                                                        \
  }

/* Up to this many nodes, a copy of the matrices stays in the registers. */
enum { FEW_NODES = 3 };

KERNEL const Simd *held(int n, const Simd *matrix, Simd copy[]) {
  if (n > FEW_NODES) return matrix;
#pragma GCC unroll 18
  for (int k = 0; k < 2 * n * n; k++) copy[k] = matrix[k];
  return copy;
}

/* What is not a number becomes the limit too. */
KERNEL Simd limited(Simd distance, double limit) {
  distance = simd_choose(simd_less(distance, simd_all(limit)), distance, simd_all(limit));
  return simd_choose(simd_less(distance, simd_all(-limit)), simd_all(-limit), distance);
}

KERNEL bool all_move_alike(const VelocityLines *lines) {
  return lines->slope[0] == 0 && lines->slope[1] == 0;
}

/* ---- Lines that lie along the lanes, as those of the last velocity axis do */

/* The new cells that come from the old ones `first` and `first - 1`, and from those after them. */
KERNEL void new_cells(int n, const double matrix[], const double *line, ptrdiff_t stride, ptrdiff_t length,
                      ptrdiff_t first, Simd out[]) {
  const SimdMask has = simd_within(first, length), has_below = simd_within(first - 1, length);
  line += first < -SIMD_LANES ? -SIMD_LANES : first > length ? length : first;
  Simd f[MAX_NODES], f_below[MAX_NODES];
  for (int j = 0; j < n; j++) {
    f[j] = simd_load_some(has, line + j * stride, simd_all(0));
    f_below[j] = simd_load_some(has_below, line + j * stride - 1, simd_all(0));
  }
  MIX(n, matrix, n > FEW_NODES ? SIMD_LANES : 1, f, f_below, out)
}

/* It starts at the end that the line moves towards, so that no cell is overwritten before it is read. */
KERNEL void move_line(int n, const VelocityLines *lines, ptrdiff_t l, ptrdiff_t m, const double matrix[],
                      Simd gone[]) {
  const ptrdiff_t length = lines->length, stride = lines->stride;
  double *line = lines->rows + l * length;
  const Side side = m < 0 ? BELOW : ABOVE;
  const ptrdiff_t reach = lines->reach[side], beyond = m < 0 ? -reach : length;
  Simd out[MAX_NODES];
  for (ptrdiff_t i = m < 0 ? m : length; i < (m < 0 ? 0 : length + m + 1); i += SIMD_LANES) {
    const SimdMask outside = simd_within(i - beyond, reach);
    new_cells(n, matrix, line, stride, length, i - m, out);
    for (int j = 0; j < n; j++)
      if (lines->spill[side])
        simd_store_some(outside, lines->spill[side] + j * lines->spill_stride[side] + l * reach + i - beyond,
                        out[j]);
      else
        gone[j] += simd_choose(outside, out[j], simd_all(0));
  }
  const ptrdiff_t vectors = (length + SIMD_LANES - 1) / SIMD_LANES, step = m < 0 ? SIMD_LANES : -SIMD_LANES;
  for (ptrdiff_t k = 0, i = m < 0 ? 0 : (vectors - 1) * SIMD_LANES; k < vectors; k++, i += step) {
    const SimdMask inside = simd_within(i, length);
    new_cells(n, matrix, line, stride, length, i - m, out);
    for (int j = 0; j < n; j++) {
      __builtin_prefetch(line + j * stride + k * SIMD_LANES + length + 256, 1);
      simd_store_some(inside, line + j * stride + i, out[j]);
    }
  }
}

KERNEL void move_along_lanes(int n, const Translation *translation, const VelocityLines *given,
                             double sums[]) {
  const VelocityLines lines = *given;
  Simd gone[MAX_NODES] = {0};
  LaneShifts shifts;
  for (ptrdiff_t first = 0; first < lines.outer; first += SIMD_LANES) {
    const ptrdiff_t count = lines.outer - first < SIMD_LANES ? lines.outer - first : SIMD_LANES;
    if (first == 0 || !all_move_alike(&lines)) {
      Simd distance = {0};
      for (int lane = 0; lane < SIMD_LANES; lane++) {
        const ptrdiff_t cell = (first + (lane < count ? lane : 0)) * lines.length;
        distance[lane] =
            lines.offset + lines.slope[0] * lines.other[0][cell] + lines.slope[1] * lines.other[1][cell];
      }
      find_matrices(n, translation, limited(distance, lines.limit), false, &shifts);
    }
    for (int lane = 0; lane < count; lane++) {
      double copy[MATRIX_ENTRIES];
#pragma GCC unroll 18
      for (int k = 0; k < 2 * n * n; k++) copy[k] = shifts.matrix[k][lane]; /* or unused */
      const double *matrix = n > FEW_NODES ? (const double *)shifts.matrix + lane : copy;
      move_line(n, &lines, first + lane, (ptrdiff_t)shifts.whole[lane], matrix, gone);
    }
  }
  for (int j = 0; j < n; j++) sums[j] = simd_sum(gone[j]);
}

/* ---- Lines that lie across the lanes
 *
 * A vector holds one cell of several lines, which may differ in m. So those lines go through a buffer in the
 * cache, and each lane is picked from its own place there. */

KERNEL void pick(int n, const LaneShifts *shifts, const Simd *moved, ptrdiff_t cell, Simd out[]) {
  for (int j = 0; j < n; j++) out[j] = moved[(cell - shifts->m[0]) * n + j];
  for (int kind = 1; kind < shifts->kinds; kind++)
    for (int j = 0; j < n; j++)
      out[j] = simd_choose(shifts->lanes[kind], moved[(cell - shifts->m[kind]) * n + j], out[j]);
}

KERNEL void move_across_lanes(int n, const Translation *translation, const VelocityLines *given,
                              double sums[]) {
  SCRATCH_SCOPE;
  const VelocityLines lines = *given;
  const ptrdiff_t length = lines.length, inner = lines.inner,
                  margin = lines.reach[BELOW] + lines.reach[ABOVE] + 2;
  Simd *restrict moved = SCRATCH(Simd, (length + 1 + 2 * margin) * n) + margin * n;
  memset(moved - margin * n, 0, margin * n * sizeof *moved);
  memset(moved + (length + 1) * n, 0, margin * n * sizeof *moved);
  Simd gone[MAX_NODES] = {0}, out[MAX_NODES];
  LaneShifts shifts;
  for (ptrdiff_t plane = 0; plane < lines.outer; plane++)
    for (ptrdiff_t first = 0; first < inner; first += SIMD_LANES) {
      const ptrdiff_t at = plane * length * inner + first;
      const SimdMask real = simd_within(first, inner);
      if (at == 0 || !all_move_alike(&lines)) {
        const Simd distance = lines.offset + lines.slope[0] * simd_load(lines.other[0] + at) +
                              lines.slope[1] * simd_load(lines.other[1] + at);
        find_matrices(n, translation,
                      limited(simd_choose(real, distance, simd_all(distance[0])), lines.limit), false,
                      &shifts);
        find_kinds(&shifts);
      }

      Simd f[MAX_NODES], f_below[MAX_NODES] = {0}, copy[MATRIX_ENTRIES];
      const Simd *matrix = held(n, shifts.matrix, copy);
      double *column = lines.rows + at;
      for (ptrdiff_t cell = 0; cell < length; cell++) {
        for (int j = 0; j < n; j++) {
          __builtin_prefetch(column + j * lines.stride + cell * inner + 8, 1, 2);
          f[j] = simd_load_some(real, column + j * lines.stride + cell * inner, simd_all(0));
        }
        MIX(n, matrix, 1, f, f_below, moved + cell * n)
        for (int j = 0; j < n; j++) f_below[j] = f[j];
      }
      for (int j = 0; j < n; j++) f[j] = simd_all(0);
      MIX(n, matrix, 1, f, f_below, moved + length * n)

      for (ptrdiff_t cell = 0; cell < length; cell++) {
        pick(n, &shifts, moved, cell, out);
        for (int j = 0; j < n; j++) simd_store_some(real, column + j * lines.stride + cell * inner, out[j]);
      }
      for (int side = BELOW; side <= ABOVE; side++) {
        const ptrdiff_t reach = lines.reach[side], filled = side == BELOW ? -shifts.least : shifts.most + 1;
        for (ptrdiff_t k = 0; k < filled && k < reach; k++) {
          const ptrdiff_t place = (plane * reach + (side == BELOW ? reach - 1 - k : k)) * inner + first;
          pick(n, &shifts, moved, side == BELOW ? -1 - k : length + k, out);
          for (int j = 0; j < n; j++)
            if (lines.spill[side])
              simd_store_some(real, lines.spill[side] + j * lines.spill_stride[side] + place, out[j]);
            else
              gone[j] += out[j];
        }
      }
    }
  for (int j = 0; j < n; j++) sums[j] = simd_sum(gone[j]);
}

void shift_velocity_lines(const Translation *translation, const VelocityLines *lines, double gone[]) {
  if (lines->inner == 1) {
    WITH_NODES(translation->nodes, move_along_lanes, translation, lines, gone)
  } else {
    WITH_NODES(translation->nodes, move_across_lanes, translation, lines, gone)
  }
}

/* ---- Rows */

KERNEL void fill_row_shifts(int n, const Translation *translation, const double *distance, bool undoes,
                            const RowShifts *shifts) {
  for (ptrdiff_t v = 0; v < shifts->width / SIMD_LANES; v++) {
    find_matrices(n, translation, simd_load(distance + v * SIMD_LANES), undoes, &shifts->vector[v]);
    find_kinds(&shifts->vector[v]);
  }
}

RowShifts row_shifts(const Translation *translation, const double *distance, ptrdiff_t width, bool undoes) {
  const RowShifts shifts = {translation->nodes, width, SCRATCH(LaneShifts, width / SIMD_LANES)};
  WITH_NODES(translation->nodes, fill_row_shifts, translation, distance, undoes, &shifts)
  return shifts;
}

KERNEL void move_rows(int n, const RowShifts *all, const double *const from[], double *const to[],
                      int cells) {
  SCRATCH_SCOPE;
  const ptrdiff_t rows = (ptrdiff_t)cells * n;
  Simd *restrict old = SCRATCH(Simd, rows + n) + n; /* old cell i - m, from i = -1 on */
  for (ptrdiff_t at = 0; at < all->width; at += SIMD_LANES) {
    const LaneShifts *shifts = &all->vector[at / SIMD_LANES];
    const double *const *source = from - (ptrdiff_t)shifts->m[0] * n;
    for (ptrdiff_t row = -n; row < rows; row++) old[row] = simd_load(source[row] + at);
    for (int kind = 1; kind < shifts->kinds; kind++) {
      const SimdMask lanes = shifts->lanes[kind];
      source = from - (ptrdiff_t)shifts->m[kind] * n;
      for (ptrdiff_t row = -n; row < rows; row++)
        old[row] = simd_load_some(lanes, source[row] + at, old[row]);
    }
    Simd out[MAX_NODES], copy[MATRIX_ENTRIES];
    const Simd *matrix = held(n, shifts->matrix, copy);
    for (ptrdiff_t row = 0; row < rows; row += n) {
      MIX(n, matrix, 1, old + row, old + row - n, out)
      for (int j = 0; j < n; j++) {
        double *place = to[row + j] + at;
        __builtin_prefetch(place + 16, 1, 2);
        simd_store(place, out[j]);
      }
    }
  }
}

void shift_rows(const RowShifts *shifts, const double *const from[], double *const to[], int cells) {
  WITH_NODES(shifts->nodes, move_rows, shifts, from, to, cells)
}

/* The m cells below the face cross it whole, and the next one's part `below`. A negative m takes cells back.
 */
double shift_crossing(const RowShifts *all, const double *const from[], const double weight[]) {
  const ptrdiff_t n = all->nodes;
  Simd total = {0};
  for (ptrdiff_t at = 0; at < all->width; at += SIMD_LANES) {
    const LaneShifts *shifts = &all->vector[at / SIMD_LANES];
    for (int kind = 0; kind < shifts->kinds; kind++) {
      const ptrdiff_t m = shifts->m[kind];
      Simd sum = {0};
      for (ptrdiff_t j = 0; j < n; j++) {
        Simd whole = {0}, part = {0};
        for (ptrdiff_t cell = -m; cell < 0; cell++) whole += simd_load(from[cell * n + j] + at);
        for (ptrdiff_t cell = 0; cell < -m; cell++) whole -= simd_load(from[cell * n + j] + at);
        for (ptrdiff_t i = 0; i < n; i++) part += weight[i] * shifts->matrix[(n + i) * n + j];
        sum += weight[j] * whole + part * simd_load(from[(-m - 1) * n + j] + at);
      }
      total += simd_choose(shifts->lanes[kind], sum, simd_all(0));
    }
  }
  return simd_sum(total);
}
