#include "vlasov/full_kernel.h"

#include <math.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))

#ifdef __AVX__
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

/* One bit a lane. */
INLINE int sign_bits(Vector value) {
#ifdef __AVX__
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

double speed_from(const Speed *speed, Side side, ptrdiff_t cell) {
  const double sign = side == BELOW ? 1 : -1;
  const double a = sign * speed->constant, b = sign * speed->slope[0] * speed->velocity[0][cell],
               c = sign * speed->slope[1] * speed->velocity[1][cell];
  return (speed->split ? fabs(a) + fabs(b) + fabs(c) : fabs(a + b + c)) / 2 + (a + b + c) / 2;
}

/* Adds the flow from one side, at a speed that is not negative, in the LANES cells from `cell`. */
INLINE void carry(int n, Side side, const Upwind *upwind, const Line *line, ptrdiff_t cell, Vector speed) {
  const Inlet *inlet = &line->inlet[side];
  Vector f[MAX_NODES],
      face = upwind->trace[0] * load(inlet->rows + node_from(side, n, 0) * inlet->stride + cell);
  for (int j = 1; j < n; j++)
    face += upwind->trace[j] * load(inlet->rows + node_from(side, n, j) * inlet->stride + cell);
  face = masked(face, *(const Mask *)(inlet->open + cell));

  for (int j = 0; j < n; j++) f[j] = load(line->rows + node_from(side, n, j) * line->stride + cell);
  for (int i = 0; i < n; i++) {
    Vector rate = upwind->lift[i] * face;
    for (int j = 0; j < n; j++) rate += upwind->own[i][j] * f[j];
    double *out = line->out + node_from(side, n, i) * line->stride + cell;
    store(out, load(out) + speed * rate);
  }
}

INLINE void advect_cells(int n, const Upwind *upwind, const Line *line, ptrdiff_t cell) {
  const Speed *speed = &line->speed;
  const Vector a = speed->constant - (Vector){0}, u = load(speed->velocity[0] + cell),
               w = load(speed->velocity[1] + cell);
  const Vector total = a + speed->slope[0] * u + speed->slope[1] * w;
  /* Nearly always, all lanes flow the same way, which halves the work. */
  if (!speed->split && sign_bits(total) == 0) {
    carry(n, BELOW, upwind, line, cell, total);
  } else if (!speed->split && sign_bits(total) == ALL_LANES) {
    carry(n, ABOVE, upwind, line, cell, -total);
  } else {
    const Vector up = speed->split ? positive_part(a) + positive_part(speed->slope[0] * u) +
                                         positive_part(speed->slope[1] * w)
                                   : positive_part(total);
    carry(n, BELOW, upwind, line, cell, up);
    carry(n, ABOVE, upwind, line, cell, up - total);
  }
}

/* Inlined with n a constant, so that the loops over nodes unroll. The copies tell the compiler that no
 * store changes a coefficient. */
INLINE void advect(int n, const Upwind *restrict upwind, Line line, Span span) {
  for (ptrdiff_t cell = span.first; cell < span.end; cell += LANES) {
    for (int j = 0; j < n; j++) __builtin_prefetch(line.ahead + j * line.stride + cell, 0, 2);
    advect_cells(n, upwind, &line, cell);
  }
}

void line_advect(const Upwind *upwind, const Line *line, Span span) {
  switch (upwind->count) {
  case 1:
    advect(1, upwind, *line, span);
    break;
  case 2:
    advect(2, upwind, *line, span);
    break;
  case 3:
    advect(3, upwind, *line, span);
    break;
  case 4:
    advect(4, upwind, *line, span);
    break;
  default:
    advect(MAX_NODES, upwind, *line, span);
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
