#include "plasma/outflows.h"

#include <math.h>

#include "vlasov/outflow.h"

/* A bit for each species whose outflow is read. */
static unsigned species_read(const Problem *problem) {
  unsigned read = 0;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++) {
    for (int r = 0; r < s->source.readings; r++) read |= 1U << s->source.reading[r].species;
    for (int r = 0; r < s->incoming.readings; r++) read |= 1U << s->incoming.reading[r].species;
  }
  return read;
}

bool outflows_are_read(const Problem *problem) {
  return species_read(problem) != 0;
}

Outflows outflows_measure(const Problem *problem, Distribution *const f[], State state) {
  Outflows outflows = {0};
  const unsigned read = species_read(problem);
  for (int s = 0; s < problem->species_count; s++)
    if (read & 1U << s) f[s]->methods->outflow(f[s], state, outflows.through[s]);
  return outflows;
}

void outflows_tell_nominal(const Problem *problem, const Mesh *space, double particles) {
  if (!outflows_are_read(problem)) return;
  double slowest = INFINITY;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    slowest = fmin(slowest, axis_length(s->velocity) / 2);
  Outflows nominal = {0};
  for (int s = 0; s < problem->species_count; s++)
    nominal.through[s][0][BELOW] =
        (particles > 0 ? particles : mesh_volume(space)) * slowest / axis_length(space->axis);
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++) {
    outflow_tell_source(&s->source, &nominal);
    outflow_tell_reservoir(&s->incoming, &nominal, space, 0, BELOW);
  }
}

Outflows outflows_foresee(const OutflowBook *book, const Problem *problem, Distribution *const f[],
                          double h) {
  Outflows coming = book->has_last != 0 ? book->last : outflows_measure(problem, f, STATE_NOW);
  for (int s = 0; s < problem->species_count; s++)
    for (int a = 0; a < 3; a++)
      for (Side side = BELOW; side <= ABOVE; side++)
        coming.through[s][a][side] = fmax(coming.through[s][a][side] + book->owed.through[s][a][side] / h, 0);
  return coming;
}

void outflows_settle(OutflowBook *book, const Outflows *foreseen, const Outflows *left, double h) {
  book->has_last = 1;
  for (int s = 0; s < MAX_SPECIES; s++)
    for (int a = 0; a < 3; a++)
      for (Side side = BELOW; side <= ABOVE; side++) {
        book->last.through[s][a][side] = left->through[s][a][side] / h;
        book->owed.through[s][a][side] += left->through[s][a][side] - h * foreseen->through[s][a][side];
      }
}

Status outflows_transfer(OutflowBook *book, const Problem *problem, ArchiveGroup *group) {
  if (!outflows_are_read(problem) || !problem_splits(problem) || !group_holds(group, "outflows"))
    return STATUS_OK;
  enum { COUNT = sizeof *book / sizeof(double) };
  double *numbers[COUNT];
  for (int i = 0; i < COUNT; i++) numbers[i] = (double *)book + i;
  return group_numbers(group, "outflows", numbers, COUNT);
}
