#include "tt/sampler.h"

#include <string.h>

#include "base/memory.h"
#include "base/work.h"

void sampler_locate(const Sampler *sampler, Entry *entries, int count) {
  if (count == 0) return;
  SCRATCH_SCOPE;
  Matrix at = matrix_zeros(sampler->arguments, count);
  for (int j = 0; j < at.rows; j++)
    for (int e = 0; e < count; e++) {
      int i = train_find(sampler->shape, sampler->core[j], entries[e].index[sampler->core[j]]);
      if (i >= 0) *matrix_at(at, j, e) = sampler->values[j][i];
    }
  team_sum(sampler->shape->team, at.data, matrix_size(at));
  for (int e = 0; e < count; e++) memcpy(entries[e].at, matrix_at(at, 0, e), at.rows * sizeof(double));
}

void sampler_fibre(const Sampler *sampler, const Entry *through, int k, double *out) {
  SCRATCH_SCOPE;
  Matrix at = matrix_new(sampler->shape->core[k].count, sampler->arguments);
  for (int j = 0; j < at.columns; j++) {
    double *column = matrix_at(at, 0, j), fixed = through->at[j];
    for (int i = 0; i < at.rows; i++) column[i] = sampler->core[j] == k ? sampler->values[j][i] : fixed;
  }
  work_add(WORK_SAMPLES, at.rows);
  sampler->evaluate(sampler->context, at, out);
}
