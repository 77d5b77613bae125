#include "decks.h"

#include <math.h>
#include <string.h>

#include "input/pool.h"

static bool same_axes(const Axis *a, const Axis *b) {
  for (int i = 0; i < 3; i++)
    if (a[i].coordinate != b[i].coordinate || a[i].cells != b[i].cells || a[i].lower != b[i].lower ||
        a[i].upper != b[i].upper)
      return false;
  return true;
}

static bool same_function(const Function *a, const Function *b) {
  static const double at[COORDINATE_COUNT] = {0.3, 0.7, 1.1, -0.4, 0.9, 0.2, 1.3};
  if (!a->evaluate || !b->evaluate) return a->evaluate == b->evaluate;
  double first = a->evaluate(a->context, at), second = b->evaluate(b->context, at);
  return a->arguments == b->arguments && (first == second || (isnan(first) && isnan(second)));
}

static bool same_species(const Species *a, const Species *b) {
  const TrainSettings *s = &a->train, *t = &b->train;
  return !strcmp(a->name, b->name) && a->charge == b->charge && a->mass == b->mass &&
         same_axes(a->velocity, b->velocity) && same_function(&a->start, &b->start) &&
         s->tolerance == t->tolerance && s->moments == t->moments && s->max_rank == t->max_rank &&
         s->layout == t->layout && s->method == t->method && !memcmp(s->order, t->order, sizeof s->order);
}

const char *decks_difference(const Settings *a, const Settings *b) {
  const Problem *p = &a->problem, *q = &b->problem;
  if (p->degree != q->degree || !same_axes(p->space, q->space)) return "the space grid differs";
  if (p->species_count != q->species_count) return "the number of species differs";
  for (int s = 0; s < p->species_count; s++)
    if (!same_species(&p->species[s], &q->species[s])) return "a species differs";
  for (int c = 0; c < 3; c++)
    if (!same_function(&p->e_start[c], &q->e_start[c]) || !same_function(&p->b_start[c], &q->b_start[c]) ||
        !same_function(&p->e_external[c], &q->e_external[c]) ||
        !same_function(&p->b_external[c], &q->b_external[c]))
      return "a field differs";
  if (p->light_speed != q->light_speed || p->gauss_start != q->gauss_start || p->solver != q->solver ||
      p->flux != q->flux || p->integrator != q->integrator || p->t_end != q->t_end || p->dt != q->dt ||
      p->cfl != q->cfl || p->reverse != q->reverse)
    return "the scheme differs";
  if (a->history_every != b->history_every || a->snapshot_every != b->snapshot_every ||
      a->checkpoint_every != b->checkpoint_every || a->ranks_every != b->ranks_every ||
      a->wall_limit != b->wall_limit)
    return "the output differs";
  return NULL;
}

static const char *repeat(const Team *team, const Settings *settings) {
  Pool pool = {0};
  const char **words = pool_new(&pool, (2 * (size_t)settings->resolved_count + 1) * sizeof *words);
  int count = 0;
  words[count++] = "ttdg";
  for (int i = 0; i < settings->resolved_count; i++) {
    words[count++] = pool_print(&pool, "-%s", settings->resolved[i].name);
    words[count++] = settings->resolved[i].value;
  }
  Settings *again = NULL;
  Status status = settings_read(team, count, words, &again);
  const char *fault = status == STATUS_OK ? decks_difference(settings, again) : status_message();
  settings_destroy(&again);
  pool_release(&pool);
  return fault;
}

const char *decks_fault(const Team *team, const char *bytes, size_t count, bool *accepted) {
  Settings *settings = NULL;
  Status status = settings_read_deck(team, "any.opts", bytes, count, &settings);
  *accepted = status == STATUS_OK;
  if (!*accepted) {
    if (status != STATUS_REFUSED || settings) return "a refusal has the wrong code, or leaves settings";
    return *status_message() && !strpbrk(status_message(), "\r\n") ? NULL : "a refusal is not one line";
  }
  bool runs = settings->action == ACTION_RUN || settings->action == ACTION_DRY_RUN;
  const char *fault = runs ? repeat(team, settings) : NULL;
  settings_destroy(&settings);
  return fault;
}
