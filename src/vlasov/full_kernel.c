#include "vlasov/full_kernel.h"

#include <math.h>
#include <string.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))

#ifdef __AVX2__
enum { LANES = 4 };
#else
enum { LANES = 2 };
#endif
enum { ALL_LANES = (1 << LANES) - 1 };

typedef double Vector __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));
typedef int64_t Mask __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));

INLINE Vector load(const double *from) {
  return *(const Vector *)from;
}

INLINE void store(double *to, Vector value) {
  *(Vector *)to = value;
}

INLINE Vector masked(Vector value, Mask keep) {
  return (Vector)((Mask)value & keep);
}

INLINE Vector positive_part(Vector value) {
  return masked(value, (Mask)(value > 0));
}

INLINE Mask load_mask(const int8_t *from) {
#ifdef __AVX2__
  int32_t bytes = 0;
  memcpy(&bytes, from, sizeof bytes);
  return (Mask)_mm256_cvtepi8_epi64(_mm_cvtsi32_si128(bytes));
#else
  return (Mask){from[0], from[1]};
#endif
}

/* One bit a lane. */
INLINE int sign_bits(Vector value) {
#ifdef __AVX2__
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
} Shape;

INLINE Vector speed_at(Shape shape, const Speed *speed, ptrdiff_t cell) {
  if (shape.space) return speed->slope[0] * load(speed->velocity[0] + cell);
  return speed->constant + speed->slope[0] * load(speed->velocity[0] + cell) +
         speed->slope[1] * load(speed->velocity[1] + cell);
}

/* out = base + the flow from one side, in the LANES cells from `cell`, at a speed of that flow's sign. */
INLINE void carry(Shape shape, Side side, const Upwind *upwind, const Line *line, const double *base,
                  ptrdiff_t cell, Vector speed) {
  const int n = shape.n;
  const Inlet *inlet = &line->inlet[side];
  Vector face = upwind->trace[0] * load(inlet->rows + node_from(side, n, 0) * inlet->stride + cell);
  for (int j = 1; j < n; j++)
    face += upwind->trace[j] * load(inlet->rows + node_from(side, n, j) * inlet->stride + cell);
  if (!shape.space) face = masked(face, load_mask(inlet->open + cell));

  Vector f[MAX_NODES];
  for (int j = 0; j < n; j++) f[j] = load(line->rows + node_from(side, n, j) * line->stride + cell);
  for (int i = 0; i < n; i++) {
    const ptrdiff_t at = node_from(side, n, i) * line->stride + cell;
    Vector rate = upwind->own[i][0] * f[0];
    for (int j = 1; j < n; j++) rate += upwind->own[i][j] * f[j];
    rate += upwind->lift[i] * face;
    store(line->out + at, side == BELOW ? load(base + at) + speed * rate : load(base + at) - speed * rate);
    __builtin_prefetch(line->ahead + at, 0, 2);
  }
}

INLINE const double *line_base(Shape shape, const Line *line) {
  return shape.space ? line->base : line->out;
}

/* Nearly always all lanes flow from one side. Goes on while they do, and returns where that ends. */
INLINE ptrdiff_t carry_one_way(Shape shape, Side side, const Upwind *upwind, const Line *line, Span span) {
  ptrdiff_t cell = span.first;
  for (; cell < span.end; cell += LANES) {
    const Vector speed = speed_at(shape, &line->speed, cell);
    if (sign_bits(speed) != (side == BELOW ? 0 : ALL_LANES)) break;
    carry(shape, side, upwind, line, line_base(shape, line), cell, speed);
  }
  return cell;
}

INLINE void carry_both_ways(Shape shape, const Upwind *upwind, const Line *line, ptrdiff_t cell) {
  const Speed *speed = &line->speed;
  const Vector total = speed_at(shape, speed, cell);
  Vector up = positive_part(total);
  if (speed->split)
    up = (speed->constant > 0 ? speed->constant : 0) +
         positive_part(speed->slope[0] * load(speed->velocity[0] + cell)) +
         positive_part(speed->slope[1] * load(speed->velocity[1] + cell));
  carry(shape, BELOW, upwind, line, line_base(shape, line), cell, up);
  carry(shape, ABOVE, upwind, line, line->out, cell, total - up);
}

/* The copies of the line and the stencil tell the compiler that no store changes them. */
INLINE void advect(Shape shape, Upwind upwind, Line line, Span span) {
  while (span.first < span.end) {
    const ptrdiff_t first = span.first;
    if (!line.speed.split) {
      span.first = carry_one_way(shape, BELOW, &upwind, &line, span);
      span.first = carry_one_way(shape, ABOVE, &upwind, &line, span);
    }
    if (span.first > first) continue;
    carry_both_ways(shape, &upwind, &line, first);
    span.first += LANES;
  }
}

INLINE void advect_nodes(int n, const Upwind *upwind, const Line *line, Span span) {
  if (line->inlet[BELOW].open)
    advect((Shape){n, false}, *upwind, *line, span);
  else
    advect((Shape){n, true}, *upwind, *line, span);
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
  for (ptrdiff_t cell = span.first; cell < span.end; cell += LANES) {
    Vector value = {0};
    for (int j = 0; j < n; j++) value += share[j] * load(rows + j * stride + cell);
    store(face + cell, value);
  }
}

void row_blend(const double *a, const double *b, double blend, Span span, double *out) {
  for (ptrdiff_t cell = span.first; cell < span.end; cell += LANES)
    store(out + cell, (1 - blend) * load(a + cell) + blend * load(b + cell));
}

double row_dot(const double *a, const double *b, Span span) {
  double partial[SPAN_UNIT] = {0}, sum = 0;
  for (ptrdiff_t cell = span.first; cell < span.end; cell += SPAN_UNIT)
    for (int k = 0; k < SPAN_UNIT; k += LANES)
      store(partial + k, load(partial + k) + load(a + cell + k) * load(b + cell + k));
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
