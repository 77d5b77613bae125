#include "vlasov/full/kernel.h"

#include <math.h>
#include <string.h>

#include "base/simd.h"

enum { ALL_LANES = (1 << SIMD_LANES) - 1 };

typedef int64_t Mask __attribute__((vector_size(sizeof(Simd))));

KERNEL Simd masked(Simd value, Mask keep) {
  return (Simd)((Mask)value & keep);
}

KERNEL Simd positive_part(Simd value) {
  return masked(value, (Mask)(value > 0));
}

/* Compilers do not find the single instructions for the next two by themselves. */
KERNEL Mask load_mask(const int8_t *from) {
#if defined(__AVX512F__)
  return (Mask)_mm512_cvtepi8_epi64(_mm_loadl_epi64((const __m128i *)from));
#elif defined(__AVX2__)
  int32_t bytes = 0;
  memcpy(&bytes, from, sizeof bytes);
  return (Mask)_mm256_cvtepi8_epi64(_mm_cvtsi32_si128(bytes));
#else
  Mask mask = {0};
  for (int lane = 0; lane < SIMD_LANES; lane++) mask[lane] = from[lane] ? -1 : 0;
  return mask;
#endif
}

/* One bit for each lane that is negative. A zero may count as either. */
KERNEL int sign_bits(Simd value) {
#if defined(__AVX512F__)
  return _mm512_cmp_pd_mask(value, _mm512_setzero_pd(), _CMP_LT_OQ);
#elif defined(__AVX__)
  return _mm256_movemask_pd(value);
#else
  return (value[0] < 0) | (value[1] < 0) << 1;
#endif
}

Upwind upwind_create(const Gauss *gauss) {
  const Stencil below = stencil_one_sided(&(Axis){.cells = 1, .upper = 1}, gauss, BELOW);
  Upwind upwind = {.count = gauss->count};
  for (int i = 0; i < gauss->count; i++) {
    double root_weight = sqrt(gauss->weight[i] / 2);
    upwind.lift[i] = gauss->at_lower[i] / root_weight;
    upwind.trace[i] = gauss->at_upper[i] / root_weight;
    for (int j = 0; j < gauss->count; j++) upwind.own[i][j] = below.own[i][j];
  }
  return upwind;
}

/* What the compiler is told about a line, so that it unrolls the loops over nodes and drops the rest. */
typedef struct {
  int n;
  bool space; /* the speed is its first slope's term alone, and every cell has both neighbours */
} LineShape;

KERNEL Simd speed_at(LineShape shape, const LineSpeed *speed, ptrdiff_t cell) {
  if (shape.space) return speed->slope[0] * simd_load(speed->velocity[0] + cell);
  return speed->constant + speed->slope[0] * simd_load(speed->velocity[0] + cell) +
         speed->slope[1] * simd_load(speed->velocity[1] + cell);
}

/* out = base + the flow from one side, in one vector of cells, at a speed of that flow's sign. */
KERNEL void carry(LineShape shape, Side side, const Upwind *upwind, const Line *line, const double *base,
                  ptrdiff_t cell, Simd speed) {
  const int n = shape.n;
  const Inlet *inlet = &line->inlet[side];
  Simd face = upwind->trace[0] * simd_load(inlet->rows + node_from(side, n, 0) * inlet->stride + cell);
  for (int j = 1; j < n; j++)
    face += upwind->trace[j] * simd_load(inlet->rows + node_from(side, n, j) * inlet->stride + cell);
  if (!shape.space) face = masked(face, load_mask(inlet->open + cell));

  Simd f[MAX_NODES];
  for (int j = 0; j < n; j++) f[j] = simd_load(line->rows + node_from(side, n, j) * line->stride + cell);
  for (int i = 0; i < n; i++) {
    const ptrdiff_t at = node_from(side, n, i) * line->stride + cell;
    Simd rate = upwind->own[i][0] * f[0];
    for (int j = 1; j < n; j++) rate += upwind->own[i][j] * f[j];
    rate += upwind->lift[i] * face;
    simd_store(line->out + at,
               side == BELOW ? simd_load(base + at) + speed * rate : simd_load(base + at) - speed * rate);
    __builtin_prefetch(line->ahead + at, 0, 2);
  }
}

KERNEL const double *line_base(LineShape shape, const Line *line) {
  return shape.space ? line->base : line->out;
}

/* Nearly always all lanes flow from one side. Goes on while they do, and returns where that ends. */
KERNEL ptrdiff_t carry_one_way(LineShape shape, Side side, const Upwind *upwind, const Line *line,
                               Span span) {
  ptrdiff_t cell = span.first;
  for (; cell < span.end; cell += SIMD_LANES) {
    const Simd speed = speed_at(shape, &line->speed, cell);
    if (sign_bits(speed) != (side == BELOW ? 0 : ALL_LANES)) break;
    carry(shape, side, upwind, line, line_base(shape, line), cell, speed);
  }
  return cell;
}

KERNEL void carry_both_ways(LineShape shape, const Upwind *upwind, const Line *line, ptrdiff_t cell) {
  const LineSpeed *speed = &line->speed;
  const Simd total = speed_at(shape, speed, cell);
  Simd up = positive_part(total);
  if (speed->split)
    up = (speed->constant > 0 ? speed->constant : 0) +
         positive_part(speed->slope[0] * simd_load(speed->velocity[0] + cell)) +
         positive_part(speed->slope[1] * simd_load(speed->velocity[1] + cell));
  if (speed->lax > 0) up = (total + speed->lax) / 2;
  carry(shape, BELOW, upwind, line, line_base(shape, line), cell, up);
  carry(shape, ABOVE, upwind, line, line->out, cell, total - up);
}

/* The copies of the line and the stencil tell the compiler that no store changes them. */
KERNEL void advect(LineShape shape, Upwind upwind, Line line, Span span) {
  while (span.first < span.end) {
    const ptrdiff_t first = span.first;
    if (!line.speed.split && !(line.speed.lax > 0)) {
      span.first = carry_one_way(shape, BELOW, &upwind, &line, span);
      span.first = carry_one_way(shape, ABOVE, &upwind, &line, span);
    }
    if (span.first > first) continue;
    carry_both_ways(shape, &upwind, &line, first);
    span.first += SIMD_LANES;
  }
}

KERNEL void advect_nodes(int n, const Upwind *upwind, const Line *line, Span span) {
  if (line->inlet[BELOW].open)
    advect((LineShape){n, false}, *upwind, *line, span);
  else
    advect((LineShape){n, true}, *upwind, *line, span);
}

void line_advect(const Upwind *upwind, const Line *line, Span span) {
  switch (upwind->count) {
  case 1:
    advect_nodes(1, upwind, line, span);
    break;
  case 2:
    advect_nodes(2, upwind, line, span);
    break;
  case 3:
    advect_nodes(3, upwind, line, span);
    break;
  case 4:
    advect_nodes(4, upwind, line, span);
    break;
  default:
    advect_nodes(MAX_NODES, upwind, line, span);
  }
}

void line_face(const Upwind *upwind, const double *rows, ptrdiff_t stride, Side side, Span span,
               double *face) {
  const int n = upwind->count;
  double sum = 0, share[MAX_NODES];
  for (int j = 0; j < n; j++) sum += upwind->trace[j];
  for (int j = 0; j < n; j++) share[j] = upwind->trace[node_from(side, n, j)] / sum;
  for (ptrdiff_t cell = span.first; cell < span.end; cell += SIMD_LANES) {
    Simd value = {0};
    for (int j = 0; j < n; j++) value += share[j] * simd_load(rows + j * stride + cell);
    simd_store(face + cell, value);
  }
}

void row_blend(const double *a, const double *b, double blend, Span span, double *out) {
  for (ptrdiff_t cell = span.first; cell < span.end; cell += SIMD_LANES)
    simd_store(out + cell, (1 - blend) * simd_load(a + cell) + blend * simd_load(b + cell));
}

double row_dot(const double *a, const double *b, Span span) {
  double partial[SPAN_UNIT] = {0}, sum = 0;
  for (ptrdiff_t cell = span.first; cell < span.end; cell += SPAN_UNIT)
    for (int k = 0; k < SPAN_UNIT; k += SIMD_LANES)
      simd_store(partial + k, simd_load(partial + k) + simd_load(a + cell + k) * simd_load(b + cell + k));
  for (int k = 0; k < SPAN_UNIT; k++) sum += partial[k];
  return sum;
}

#ifdef __SSE2__
unsigned denormals_off(void) {
  const unsigned saved = _mm_getcsr();
  _mm_setcsr(saved | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
  return saved;
}

void denormals_restore(unsigned saved) {
  _mm_setcsr(saved);
}
#else /* other processors take denormals at full speed */
unsigned denormals_off(void) {
  return 0;
}

void denormals_restore(unsigned saved) {
  (void)saved;
}
#endif
