#include "input/scaled_start.h"

#include <string.h>

#include "base/random.h"

/* The density of f0 is remembered at so many places, in a table with twice the slots. */
enum { MOST_PLACES = 1 << 15, SLOTS = 2 * MOST_PLACES };

typedef struct {
  uint64_t place[3]; /* the bits of those coordinates that f0 depends on */
  double density;
  bool filled;
} KnownDensity;

typedef struct {
  Species species;
  Gauss gauss;
  int places;
  KnownDensity known[SLOTS];
} ScaledStart;

static double density_of_start(ScaledStart *self, const double at[COORDINATE_COUNT]) {
  uint64_t place[3] = {0}, hash = 0;
  for (int c = 0; c < 3; c++) {
    if (self->species.start.arguments & 1U << c) memcpy(&place[c], &at[c], sizeof *place);
    hash = random_key(hash ^ place[c], 0);
  }
  if (self->places == MOST_PLACES) {
    memset(self->known, 0, sizeof self->known);
    self->places = 0;
  }
  size_t slot = hash % SLOTS;
  while (self->known[slot].filled && memcmp(self->known[slot].place, place, sizeof place) != 0)
    slot = (slot + 1) % SLOTS;
  if (!self->known[slot].filled) {
    self->known[slot] =
        (KnownDensity){{place[0], place[1], place[2]},
                       species_density_of(&self->species, &self->species.start, &self->gauss, at),
                       true};
    self->places++;
  }
  return self->known[slot].density;
}

static double evaluate(void *context, const double at[COORDINATE_COUNT]) {
  ScaledStart *self = context;
  const Function *start = &self->species.start, *wanted = &self->species.density;
  const double density = density_of_start(self, at), value = start->evaluate(start->context, at);
  return density > 0 ? value / density * wanted->evaluate(wanted->context, at) : 0 * value;
}

/* It only guides a search, and so leaves out the scale. */
static Bounds bound(void *context, int part, const Bounds box[COORDINATE_COUNT]) {
  const Function *start = &((const ScaledStart *)context)->species.start;
  return start->bound(start->context, part, box);
}

Function scaled_start_create(Pool *pool, const Species *species, int degree) {
  ScaledStart *self = pool_new(pool, sizeof *self);
  self->species = *species;
  self->gauss = gauss_rule(degree);
  return (Function){evaluate,
                    self,
                    species->start.arguments | species->density.arguments,
                    species->start.origin,
                    species->start.parts,
                    .bound = bound};
}
