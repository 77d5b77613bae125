#include "vlasov/full/kernel.h"

#include <math.h>
#include <string.h>

#include "base/simd.h"

enum { ALL_LANES = (1 << SIMD_LANES) - 1 };

typedef int64_t Mask __attribute__((vector_size(sizeof(Simd))));

KERNEL Simd masked(Simd value, Mask keep) {
  return (Simd)((Mask)value & keep);
}

/* What is not a number stays so. */
KERNEL Simd positive_part(Simd value) {
#if defined(__AVX512F__)
  return _mm512_max_pd(_mm512_setzero_pd(), value);
#else
  return masked(value, ~(Mask)(value < 0));
#endif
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

KERNEL bool all_open(const int8_t *from) {
  uint64_t bytes = UINT64_MAX;
  memcpy(&bytes, from, SIMD_LANES);
  return bytes == UINT64_MAX;
}

/* One bit for each lane that is below zero. */
KERNEL int sign_bits(Simd value) {
#if defined(__AVX512F__)
  return _mm512_cmp_pd_mask(value, _mm512_setzero_pd(), _CMP_LT_OQ);
#elif defined(__AVX__)
  return _mm256_movemask_pd(_mm256_cmp_pd(value, _mm256_setzero_pd(), _CMP_LT_OQ));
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

Upwind upwind_times(Upwind upwind, double factor) {
  for (int i = 0; i < upwind.count; i++) {
    upwind.lift[i] *= factor;
    for (int j = 0; j < upwind.count; j++) upwind.own[i][j] *= factor;
  }
  return upwind;
}

/* Runs a statement with the number of nodes as the constant `n`, so that the loops over nodes unroll. */
#define WITH_CONSTANT_N(count, statement)                                                                    \
  switch (count) {                                                                                           \
    NODES_CASE(1, statement)                                                                                 \
    NODES_CASE(2, statement)                                                                                 \
    NODES_CASE(3, statement) NODES_CASE(4, statement) default : NODES_CASE(MAX_NODES, statement)             \
  }
#define NODES_CASE(nodes, statement)                                                                         \
  case nodes: {                                                                                              \
    const int n = nodes;                                                                                     \
    statement;                                                                                               \
    break;                                                                                                   \
  }

KERNEL void load_line(int n, const double *rows, ptrdiff_t stride, Simd f[]) {
  for (int j = 0; j < n; j++) f[j] = simd_load(rows + j * stride);
}

/* The value on the face at which a flow from `side` leaves the line. */
KERNEL Simd exit_face(int n, Side side, const Upwind *upwind, const Simd f[]) {
  Simd face = upwind->trace[0] * f[node_from(side, n, 0)];
  for (int j = 1; j < n; j++) face += upwind->trace[j] * f[node_from(side, n, j)];
  return face;
}

/* out += the flow from one side, at a speed that is not negative, with `face` coming in. */
KERNEL void add_flow(int n, Side side, const Upwind *upwind, Simd speed, const Simd f[], Simd face,
                     Simd out[]) {
  for (int i = 0; i < n; i++) {
    Simd rate = upwind->own[i][0] * f[node_from(side, n, 0)];
    for (int j = 1; j < n; j++) rate += upwind->own[i][j] * f[node_from(side, n, j)];
    rate += upwind->lift[i] * face;
    out[node_from(side, n, i)] += speed * rate;
  }
}

KERNEL void store_line(int n, const Bundle *bundle, ptrdiff_t at, const Simd out[]) {
  for (int j = 0; j < n; j++) {
    simd_store(bundle->out + at + j * bundle->stride, out[j]);
    __builtin_prefetch(bundle->ahead + at + j * bundle->stride, 0, 2);
  }
}

KERNEL void stream_from(int n, Side side, const Upwind *upwind, const double *rows, ptrdiff_t stride,
                        Simd speed, const Simd f[], Simd out[]) {
  Simd next[MAX_NODES];
  load_line(n, rows, stride, next);
  add_flow(n, side, upwind, speed, f, exit_face(n, side, upwind, next), out);
}

/* Nearly always all lanes flow from one side. The copies of the arguments tell the compiler that no store
 * changes them. */
KERNEL void stream(int n, Upwind upwind, Bundle bundle, const Inlet inlet[2], const double *velocity,
                   const double *inverse_gamma, Span span) {
  for (int line = 0; line < bundle.count; line++) {
    const ptrdiff_t offset = bundle.offset[line];
    const double *next[2];
    ptrdiff_t stride[2];
    for (int side = BELOW; side <= ABOVE; side++) {
      next[side] = inlet[side].rows + (inlet[side].is_face ? line * inlet[side].pitch : offset);
      stride[side] = inlet[side].is_face ? 0 : bundle.stride;
    }
    for (ptrdiff_t cell = span.first; cell < span.end; cell += SIMD_LANES) {
      Simd v = simd_load(velocity + cell), f[MAX_NODES], out[MAX_NODES];
      const int downwards = sign_bits(v);
      if (inverse_gamma) v *= simd_load(inverse_gamma + cell);
      load_line(n, bundle.rows + offset + cell, bundle.stride, f);
      load_line(n, bundle.base + offset + cell, bundle.stride, out);
      if (downwards != ALL_LANES)
        stream_from(n, BELOW, &upwind, next[BELOW] + cell, stride[BELOW], positive_part(v), f, out);
      if (downwards != 0)
        stream_from(n, ABOVE, &upwind, next[ABOVE] + cell, stride[ABOVE], positive_part(-v), f, out);
      store_line(n, &bundle, offset + cell, out);
    }
  }
}

void bundle_stream(const Upwind *upwind, const Bundle *bundle, const Inlet inlet[2], const double *velocity,
                   const double *inverse_gamma, Span span) {
  WITH_CONSTANT_N(upwind->count, stream(n, *upwind, *bundle, inlet, velocity, inverse_gamma, span))
}

typedef enum { BY_SIGN, BY_TERMS, BY_TERMS_OVER_GAMMA } Upwinding;

/* The part of T that comes from each side, without its sign, is electric + magnetic / gamma. */
typedef struct {
  Simd electric[2], magnetic[2]; /* by Side */
} Speeds;

KERNEL Speeds speeds_at(Upwinding how, const Pull *pull, const PushLine *line, ptrdiff_t cell) {
  const Simd zero = {0}, electric = zero + pull->electric;
  const Simd first = pull->magnetic[0] * simd_load(line->other[0] + cell);
  const Simd second = pull->magnetic[1] * simd_load(line->other[1] + cell);
  if (how == BY_SIGN) {
    const Simd total = electric + first + second;
    return (Speeds){.electric = {positive_part(total), positive_part(-total)}};
  }
  Simd up = (electric + pull->lax) / 2, turning = (first + second) / 2;
  if (!(pull->lax > 0)) {
    up = positive_part(electric);
    turning = positive_part(first) + positive_part(second);
  }
  return (Speeds){{up, up - electric}, {turning, turning - (first + second)}};
}

KERNEL Simd plain_speed(Upwinding how, const Speeds *speeds, Side side) {
  if (how == BY_SIGN) return speeds->electric[side];
  return speeds->electric[side] + speeds->magnetic[side];
}

/* 1/gamma varies along the line, so f is multiplied by its speed before the stencil acts. */
KERNEL void times_speed(int n, Side side, const Speeds *speeds, const double *inverse_gamma, ptrdiff_t stride,
                        const Simd f[], Simd flux[]) {
  for (int j = 0; j < n; j++)
    flux[j] =
        f[j] * (speeds->electric[side] + speeds->magnetic[side] * simd_load(inverse_gamma + j * stride));
}

KERNEL void push_from(int n, Upwinding how, Side side, const Upwind *upwind, const Bundle *bundle,
                      const PushLines *lines, ptrdiff_t offset, ptrdiff_t cell, const Speeds *speeds,
                      const Simd f[], Simd out[], Simd *outflow) {
  const Side end = side == BELOW ? ABOVE : BELOW;
  const ptrdiff_t at = offset + cell, shift = side == BELOW ? -lines->cell_stride : lines->cell_stride;
  Simd next[MAX_NODES], flux[MAX_NODES], speed = (Simd){0} + 1;
  load_line(n, bundle->rows + at + shift, bundle->stride, next);
  if (how == BY_TERMS_OVER_GAMMA) {
    times_speed(n, side, speeds, lines->inverse_gamma + at + shift, bundle->stride, next, next);
    times_speed(n, side, speeds, lines->inverse_gamma + at, bundle->stride, f, flux);
    f = flux;
  } else {
    speed = plain_speed(how, speeds, side);
  }
  const Simd face = masked(exit_face(n, side, upwind, next), load_mask(lines->open[side] + cell));
  add_flow(n, side, upwind, speed, f, face, out);
  if (lines->counts_outflow[end] && !all_open(lines->open[end] + cell))
    *outflow += speed * masked(exit_face(n, side, upwind, f), ~load_mask(lines->open[end] + cell));
}

KERNEL double sum_of_lanes(Simd value) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int lane = 0; lane < SIMD_LANES; lane++) sum += value[lane];
  return sum;
}

KERNEL double push(int n, Upwinding how, Upwind upwind, Bundle bundle, PushLines lines, Pull pull,
                   Span span) {
  Simd total = {0};
  for (int l = 0; l < bundle.count; l++) {
    const PushLine line = lines.line[l];
    const ptrdiff_t offset = bundle.offset[l];
    Simd outflow = {0};
    for (ptrdiff_t cell = span.first; cell < span.end; cell += SIMD_LANES) {
      const Speeds speeds = speeds_at(how, &pull, &line, cell);
      Simd f[MAX_NODES], out[MAX_NODES];
      load_line(n, bundle.rows + offset + cell, bundle.stride, f);
      load_line(n, bundle.out + offset + cell, bundle.stride, out);
      const int downwards = sign_bits(-speeds.electric[ABOVE]);
      if (how != BY_SIGN || downwards != ALL_LANES)
        push_from(n, how, BELOW, &upwind, &bundle, &lines, offset, cell, &speeds, f, out, &outflow);
      if (how != BY_SIGN || downwards != 0)
        push_from(n, how, ABOVE, &upwind, &bundle, &lines, offset, cell, &speeds, f, out, &outflow);
      store_line(n, &bundle, offset + cell, out);
    }
    total += line.weight * outflow;
  }
  return sum_of_lanes(total);
}

/* Without a magnetic term, gamma does not enter, and the split flux is the upwind one. */
static Upwinding upwinding_of(Pull pull, const double *inverse_gamma) {
  const bool magnetic = pull.magnetic[0] != 0 || pull.magnetic[1] != 0;
  if (magnetic && inverse_gamma) return BY_TERMS_OVER_GAMMA;
  return pull.lax > 0 || (magnetic && pull.split) ? BY_TERMS : BY_SIGN;
}

double bundle_push(const Upwind *upwind, const Bundle *bundle, const PushLines *lines, Pull pull, Span span) {
  const Upwinding how = upwinding_of(pull, lines->inverse_gamma);
  double outflow = 0;
  if (how == BY_SIGN)
    WITH_CONSTANT_N(upwind->count, outflow = push(n, BY_SIGN, *upwind, *bundle, *lines, pull, span))
  else if (how == BY_TERMS)
    WITH_CONSTANT_N(upwind->count, outflow = push(n, BY_TERMS, *upwind, *bundle, *lines, pull, span))
  else
    WITH_CONSTANT_N(upwind->count,
                    outflow = push(n, BY_TERMS_OVER_GAMMA, *upwind, *bundle, *lines, pull, span))
  return outflow;
}

KERNEL void outflow_of(int n, const Upwind *upwind, const double *rows, ptrdiff_t stride, PushLine line,
                       const double *inverse_gamma, Pull pull, Side from, LayerRuns layer, double *flux) {
  const Upwinding how = upwinding_of(pull, inverse_gamma);
  for (ptrdiff_t r = 0; r < layer.count; r++)
    for (ptrdiff_t k = 0; k < layer.run; k += SIMD_LANES) {
      const ptrdiff_t cell = layer.first + r * layer.period + k;
      const Speeds speeds = speeds_at(how, &pull, &line, cell);
      Simd f[MAX_NODES];
      load_line(n, rows + cell, stride, f);
      if (how == BY_TERMS_OVER_GAMMA) times_speed(n, from, &speeds, inverse_gamma + cell, stride, f, f);
      Simd sum = exit_face(n, from, upwind, f);
      if (how != BY_TERMS_OVER_GAMMA) sum *= plain_speed(how, &speeds, from);
      simd_store(flux + r * layer.run + k, sum);
    }
}

void line_outflow(const Upwind *upwind, const double *rows, ptrdiff_t stride, const PushLine *line,
                  const double *inverse_gamma, Pull pull, Side from, LayerRuns layer, double *flux) {
  if (from == BELOW)
    WITH_CONSTANT_N(upwind->count,
                    outflow_of(n, upwind, rows, stride, *line, inverse_gamma, pull, BELOW, layer, flux))
  else
    WITH_CONSTANT_N(upwind->count,
                    outflow_of(n, upwind, rows, stride, *line, inverse_gamma, pull, ABOVE, layer, flux))
}

KERNEL void flow_of(int axes, const double *rows, const double *inverse_gamma, ptrdiff_t pitch, int count,
                    const FlowRows *factor, Span span, double sum[3]) {
  Simd total[3] = {0};
  for (int node = 0; node < count; node++) {
    Simd in_row[3] = {0};
    for (ptrdiff_t cell = span.first; cell < span.end; cell += SIMD_LANES) {
      Simd f = simd_load(rows + node * pitch + cell);
      if (inverse_gamma) f *= simd_load(inverse_gamma + node * pitch + cell);
      for (int a = 0; a < axes; a++) in_row[a] += f * simd_load(factor[node].velocity[a] + cell);
    }
    for (int a = 0; a < axes; a++) total[a] += factor[node].weight * in_row[a];
  }
  for (int a = 0; a < axes; a++) sum[a] = sum_of_lanes(total[a]);
}

void rows_flow(const double *rows, const double *inverse_gamma, ptrdiff_t pitch, int count,
               const FlowRows *factor, int axes, Span span, double sum[3]) {
  if (axes == 1) flow_of(1, rows, inverse_gamma, pitch, count, factor, span, sum);
  if (axes == 2) flow_of(2, rows, inverse_gamma, pitch, count, factor, span, sum);
  if (axes == 3) flow_of(3, rows, inverse_gamma, pitch, count, factor, span, sum);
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

void row_add_multiple(const double *a, double factor, Span span, double *out) {
  for (ptrdiff_t cell = span.first; cell < span.end; cell += SIMD_LANES)
    simd_store(out + cell, simd_load(out + cell) + factor * simd_load(a + cell));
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
