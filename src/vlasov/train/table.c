#include "vlasov/train/table.h"

#include <math.h>

#include "base/memory.h"
#include "tt/round.h"

FunctionTable function_table_create(const Layout *layout, int without_direction) {
  FunctionTable table = {0};
  Mode modes[CROSS_MAX_CORES] = {0};
  int cores = 0;
  for (int place = 0; place < layout->directions; place++) {
    int d = layout->sequence[place];
    if (d == without_direction) continue;
    table.direction[cores] = d;
    modes[cores++] = (Mode){layout->direction[d].mesh->cells, layout->direction[d].mesh->nodes};
  }
  table.train = train_create(layout->team, modes, cores);
  for (int k = 0; k < cores; k++)
    if (table.direction[k] == SPACE) table.train.number[k] = layout_cell_numbers(layout);
  return table;
}

void function_table_add_argument(const FunctionTable *table, int direction, const double *values,
                                 Sampler *sampler) {
  int core = 0;
  while (table->direction[core] != direction) core++;
  sampler->core[sampler->arguments] = core;
  sampler->values[sampler->arguments++] = values;
}

/* An RMS error e of an entry is a Frobenius error of e sqrt(entries). */
void function_table_round(FunctionTable *table, double rms_error) {
  Train *train = &table->train;
  double allowed = rms_error;
  for (int k = 0; k < train->order; k++) allowed *= sqrt(mode_size(train->mode[k]));
  tt_orthonormalise(train);
  double norm = train_core_norm(train, train->order - 1);
  if (norm > allowed)
    tt_truncate(train, (Truncation){.tolerance = allowed / norm});
  else
    train_clear(train);
}

int function_table_paths(const FunctionTable *table) {
  int paths = 1;
  for (int k = 0; k < table->train.order; k++) paths *= table->train.core[k].right;
  return paths;
}

/* A path's number has the indices of the bonds as its digits, the first bond's the lowest. */
int function_table_fibre(const FunctionTable *table, int path, int k) {
  const Core *core = table->train.core;
  for (int before = 0; before < k; before++) path /= core[before].left;
  int left = path % core[k].left, right = path / core[k].left % core[k].right;
  return left + core[k].left * right;
}

const Product *function_table_products(const FunctionTable *table, const TrainFactors *factors) {
  int paths = function_table_paths(table);
  Product *products = SCRATCH(Product, paths);
  for (int path = 0; path < paths; path++) products[path] = (Product){0};
  for (int k = 0; k < table->train.order; k++) {
    Matrix fibres = core_fibres(table->train.core[k]);
    int d = table->direction[k];
    const DirectionFactor **multiplied = SCRATCH(const DirectionFactor *, fibres.columns);
    for (int f = 0; f < fibres.columns; f++)
      multiplied[f] = operator_multiply(factors, d, 1, matrix_at(fibres, 0, f));
    for (int path = 0; path < paths; path++)
      products[path].along[d] = multiplied[function_table_fibre(table, path, k)];
  }
  return products;
}
