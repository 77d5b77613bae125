/* The sum is taken one axis at a time. What is left after each axis is remembered by the coordinates so far:
 * in three dimensions a plane of amplitudes for each x, a line for each (x, y), and a value for each point.
 * The nodes of a grid share few coordinates, so in whatever order they come, a new point mostly costs one
 * line, and a repeated one nothing. */
#include "input/noise.h"

#include <math.h>
#include <string.h>

#include "base/random.h"

/* The amplitudes then take at most 34 MB. */
static const double MOST_WAVE_VECTORS = 1 << 22;

/* What is remembered after one axis, at most. */
enum { TABLE_BYTES = 1 << 23, MOST_SLOTS_FOR_AN_AXIS = 1 << 12 };

typedef struct {
  double real, imaginary;
} Amplitude;

/* The sums over the wavenumbers of the axes up to one, at some places. A place may evict another. */
typedef struct {
  size_t slots;
  size_t length;      /* of a slot: the wave vectors of the later axes */
  double (*place)[3]; /* [slot] */
  bool *filled;       /* [slot] */
  Amplitude *sums;    /* [slot][length] */
} PartialSums;

struct Noise {
  int dimensions, modes;
  Axis axis[3];
  Amplitude *amplitude; /* [k of the first axis]...[k of the last] */
  PartialSums after[3]; /* by axis */
};

int noise_most_modes(int dimensions) {
  return (int)((pow(MOST_WAVE_VECTORS, 1.0 / dimensions) - 1) / 2);
}

/* Of k and -k, the one whose last entry is not negative serves. */
static int lowest_wavenumber(const Noise *noise, int axis) {
  return axis == noise->dimensions - 1 ? 0 : -noise->modes;
}

static size_t wavenumbers(const Noise *noise, int axis) {
  return (size_t)noise->modes - lowest_wavenumber(noise, axis) + 1;
}

/* A phase depends on the seed and on k alone, so more `modes` add waves and leave the others in place. */
static void draw_amplitudes(Noise *noise, long long seed, size_t count) {
  double size = sqrt(4 / (pow(2.0 * noise->modes + 1, noise->dimensions) - 1));
  for (size_t index = 0; index < count; index++) {
    uint64_t key = random_key(0, (uint64_t)seed);
    int last_not_zero = 0;
    size_t rest = index;
    for (int a = noise->dimensions - 1; a >= 0; rest /= wavenumbers(noise, a--)) {
      int k = lowest_wavenumber(noise, a) + (int)(rest % wavenumbers(noise, a));
      key = random_key(key, (uint64_t)k);
      if (last_not_zero == 0) last_not_zero = k;
    }
    double phase = 2 * M_PI * random_uniform(key, 0);
    if (last_not_zero > 0) noise->amplitude[index] = (Amplitude){size * cos(phase), size * sin(phase)};
  }
}

Noise *noise_create(Pool *pool, const Axis *space, int dimensions, long long seed, int modes) {
  Noise *noise = pool_new(pool, sizeof *noise);
  *noise = (Noise){.dimensions = dimensions, .modes = modes};
  size_t length = 1;
  for (int a = dimensions - 1; a >= 0; length *= wavenumbers(noise, a--)) {
    PartialSums *table = &noise->after[a];
    double fit = TABLE_BYTES / (double)(length * sizeof(Amplitude) + sizeof *table->place);
    noise->axis[a] = space[a];
    table->length = length;
    table->slots = (size_t)fmax(fmin(fit, pow(MOST_SLOTS_FOR_AN_AXIS, a + 1)), 1);
    table->place = pool_new(pool, table->slots * sizeof *table->place);
    table->filled = pool_new(pool, table->slots * sizeof *table->filled);
    table->sums = pool_new(pool, table->slots * length * sizeof *table->sums);
  }
  noise->amplitude = pool_new(pool, length * sizeof *noise->amplitude);
  draw_amplitudes(noise, seed, length);
  return noise;
}

static Amplitude times(Amplitude a, Amplitude b) {
  return (Amplitude){a.real * b.real - a.imaginary * b.imaginary,
                     a.real * b.imaginary + a.imaginary * b.real};
}

/* out[j] = the sum over the wavenumbers k of an axis of exp(i k angle) in[k][j] */
static void sum_along(const Noise *noise, int axis, double x, const Amplitude *in, Amplitude *restrict out) {
  const size_t length = noise->after[axis].length;
  const double angle = 2 * M_PI * (x - noise->axis[axis].lower) / axis_length(&noise->axis[axis]);
  const int lowest = lowest_wavenumber(noise, axis);
  Amplitude turn = {cos(angle), sin(angle)}, wave = {cos(lowest * angle), sin(lowest * angle)};
  memset(out, 0, length * sizeof *out);
  for (int k = lowest; k <= noise->modes; k++, in += length, wave = times(wave, turn))
    for (size_t j = 0; j < length; j++) {
      Amplitude term = times(wave, in[j]);
      out[j].real += term.real;
      out[j].imaginary += term.imaginary;
    }
}

static const Amplitude *sums_after(Noise *noise, int axis, const double place[3]) {
  if (axis < 0) return noise->amplitude;
  const PartialSums *table = &noise->after[axis];
  uint64_t hash = 0;
  for (int a = 0; a <= axis; a++) {
    uint64_t bits = 0;
    memcpy(&bits, &place[a], sizeof bits);
    hash = random_key(hash ^ bits, 0);
  }
  size_t slot = (hash >> 32) * table->slots >> 32;
  Amplitude *sums = table->sums + slot * table->length;
  bool known = table->filled[slot];
  for (int a = 0; a <= axis; a++) known = known && table->place[slot][a] == place[a];
  if (known) return sums;

  sum_along(noise, axis, place[axis], sums_after(noise, axis - 1, place), sums);
  memcpy(table->place[slot], place, sizeof *table->place);
  table->filled[slot] = true;
  return sums;
}

double noise_at(Noise *noise, const double at[COORDINATE_COUNT]) {
  double place[3] = {0};
  for (int a = 0; a < noise->dimensions; a++) place[a] = at[noise->axis[a].coordinate];
  return sums_after(noise, noise->dimensions - 1, place)->real;
}
