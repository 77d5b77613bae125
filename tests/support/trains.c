#include "trains.h"

#include <math.h>

#include "base/memory.h"
#include "base/random.h"

int draw(uint64_t seed, uint64_t counter, int lowest, int highest) {
  return lowest + (int)(random_uniform(seed, counter) * (highest - lowest + 1));
}

Shape shape_random(uint64_t seed, int most_cores) {
  Shape shape = {.order = draw(seed, 100, 2, most_cores)};
  int most_blocks = shape.order == 2 ? 30 : shape.order == 3 ? 9 : 3;
  for (int k = 0; k < shape.order; k++)
    shape.mode[k] = (Mode){draw(seed, k, 1, most_blocks), draw(seed, 50 + k, 1, shape.order > 4 ? 2 : 3)};
  return shape;
}

Train train_random(Shape shape, int rank, double decay, uint64_t seed) {
  Train train = train_create(&world, shape.mode, shape.order);
  for (int k = 0; k < shape.order; k++) {
    Core core = train_resize(&train, k, k ? rank : 1, k < shape.order - 1 ? rank : 1);
    for (int b = 0; b < core.right; b++)
      for (int a = 0; a < core.left; a++) {
        uint64_t key = random_key(random_key(seed, k), a + core.left * b);
        for (int i = 0; i < core.count; i++)
          core_fibre(core, a, b)[i] = pow(decay, b) * random_centred(key, train_own(&train, k).first + i);
      }
  }
  return train;
}

static double polynomial(uint64_t seed, int k, int power, int index) {
  return random_centred(random_key(random_key(seed, 1000 + k), power), index) / 4;
}

KeptMoments moments_random(const Train *train, int without, int powers, uint64_t seed) {
  KeptMoments kept = {0};
  for (int k = 0; k < train->order; k++) {
    Range own = train_own(train, k);
    Matrix columns = kept.polynomials[k] = matrix_new(own.count, k == without ? 0 : powers);
    for (int power = 0; power < columns.columns; power++)
      for (int i = 0; i < own.count; i++)
        *matrix_at(columns, i, power) = polynomial(seed, k, power, own.first + i);
  }
  return kept;
}

Tensor tensor_of(const Train *train) {
  size_t rows = 1;
  const double *so_far = matrix_identity(1, 1).data;
  double *next = NULL;
  for (int k = 0; k < train->order; k++, so_far = next) {
    Core own = train->core[k];
    int size = mode_size(train->mode[k]);
    Matrix whole = matrix_zeros(size, own.left * own.right);
    matrix_copy(core_fibres(own), matrix_rows(whole, train_own(train, k).first, own.count));
    team_sum(&world, whole.data, matrix_size(whole));

    next = matrix_zeros((int)rows * size, own.right).data;
    for (int b = 0; b < own.right; b++)
      for (int i = 0; i < size; i++)
        for (int a = 0; a < own.left; a++)
          for (size_t row = 0; row < rows; row++)
            next[row + rows * (i + size * b)] +=
                so_far[row + rows * a] * *matrix_at(whole, i, a + own.left * b);
    rows *= size;
  }
  return (Tensor){rows, next};
}

double tensor_norm(Tensor tensor) {
  return tensor_distance(tensor, (Tensor){tensor.size, matrix_zeros((int)tensor.size, 1).data});
}

double tensor_distance(Tensor a, Tensor b) {
  double sum = 0;
  for (size_t i = 0; i < a.size; i++) sum += (a.entry[i] - b.entry[i]) * (a.entry[i] - b.entry[i]);
  return sqrt(sum);
}

double moments_difference(Tensor a, Tensor b, Shape shape, int without, int powers, uint64_t seed) {
  double largest = 0;
  for (int choice = 0; choice < (int)pow(powers, shape.order); choice++) {
    int power[TT_MAX_CORES] = {0}, degree = 0;
    for (int k = 0, rest = choice; k < shape.order; k++, rest /= powers) degree += power[k] = rest % powers;
    if (degree >= powers || power[without]) continue;

    Matrix moment = matrix_zeros(mode_size(shape.mode[without]), 1);
    for (size_t entry = 0; entry < a.size; entry++) {
      double term = a.entry[entry] - b.entry[entry];
      int place = 0;
      for (int k = 0, rest = (int)entry; k < shape.order; rest /= mode_size(shape.mode[k++])) {
        int index = rest % mode_size(shape.mode[k]);
        if (k == without)
          place = index;
        else
          term *= polynomial(seed, k, power[k], index);
      }
      moment.data[place] += term;
    }
    largest = fmax(largest, sqrt(matrix_sum_of_squares(moment)));
  }
  return largest;
}
