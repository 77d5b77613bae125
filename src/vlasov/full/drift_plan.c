#include "vlasov/full/drift_plan.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { GHOST_TAG = 23, THIS_PROCESS = -1 };

/* The rows that a segment's move goes through side by side. More would not stay in the nearest cache. */
enum { SEGMENT_ROWS = 128 };

/* What one step along the axis adds to a cell's number. */
static int cell_stride(const Mesh *space, int axis) {
  int stride = 1;
  for (int a = axis + 1; a < space->dimensions; a++) stride *= space->axis[a].cells;
  return stride;
}

static bool is_own(const Mesh *space, int cell) {
  return cell >= 0 && cell < space->own.count;
}

/* What lies at a place that may be beyond the ends. For now the index of a cell is its place within them. */
static Origin origin_at(const FullGrid *grid, int axis, int place) {
  const int cells = grid->space->axis[axis].cells;
  if (place >= 0 && place < cells) return (Origin){ORIGIN_GHOST, place};
  if (axis_is_periodic(&grid->space->axis[axis]))
    return (Origin){ORIGIN_GHOST, (place % cells + cells) % cells};
  const Side side = place < 0 ? BELOW : ABOVE;
  const End end = grid->species->space_end[axis][side];
  if (end == END_REFLECT) return (Origin){ORIGIN_MIRROR, side == BELOW ? -1 - place : 2 * cells - 1 - place};
  return (Origin){end == END_RESERVOIR ? ORIGIN_RESERVOIR : ORIGIN_NOTHING, (int)side};
}

/* It starts at an own cell. For now the index of a ghost is its cell's number. */
static Segment segment_from(const FullGrid *grid, int axis, int cell, Range places, int reach) {
  const int stride = cell_stride(grid->space, axis), first_number = mesh_cell_number(grid->space, cell);
  Origin *origin = SCRATCH(Origin, places.count + 2 * reach) + reach;
  for (int k = 0; k < places.count; k++, cell = grid->space->neighbour[axis][ABOVE][cell])
    origin[k] = (Origin){ORIGIN_OWN, cell};
  for (int outside = 0; outside < 2 * reach; outside++) {
    const int k = outside < reach ? outside - reach : places.count + outside - reach;
    origin[k] = origin_at(grid, axis, places.first + k);
    const int along = origin[k].index - places.first;
    if (origin[k].kind == ORIGIN_GHOST && along >= 0 && along < places.count)
      origin[k] = origin[along];
    else if (origin[k].kind == ORIGIN_GHOST || origin[k].kind == ORIGIN_MIRROR)
      origin[k].index = first_number + along * stride;
  }
  return (Segment){places, origin};
}

static void cut_into_segments(const FullGrid *grid, int axis, DriftPlan *plan) {
  const Mesh *space = grid->space;
  const int cells = space->axis[axis].cells, longest = SEGMENT_ROWS / space->gauss.count;
  const int *below = space->neighbour[axis][BELOW], *above = space->neighbour[axis][ABOVE];
  plan->segment = SCRATCH(Segment, space->own.count);
  for (int start = 0; start < space->own.count; start++) {
    const int place = mesh_cell_number(space, start) / cell_stride(space, axis) % cells;
    if (place > 0 && is_own(space, below[start])) continue;
    int length = 1;
    for (int cell = start; place + length < cells && is_own(space, above[cell]); cell = above[cell]) length++;
    const int pieces = (length + longest - 1) / longest;
    for (int piece = 0, cell = start; piece < pieces; piece++) {
      const Range share = partition_share(length, pieces, piece);
      const Segment segment =
          segment_from(grid, axis, cell, (Range){place + share.first, share.count}, plan->reach);
      plan->segment[plan->segments++] = segment;
      cell = above[segment.origin[share.count - 1].index];
    }
  }
}

static int by_value(const void *left, const void *right) {
  return *(const int *)left - *(const int *)right;
}

/* Returns how many are left. */
static int sort_without_repeats(Crossing *list, size_t count) {
  qsort(list, count, sizeof *list, crossing_order);
  int kept = 0;
  for (size_t i = 0; i < count; i++)
    if (kept == 0 || crossing_order(&list[kept - 1], &list[i])) list[kept++] = list[i];
  return kept;
}

static Crossing crossing_of(const Mesh *space, int number) {
  const int *own = bsearch(&number, space->number, space->own.count, sizeof number, by_value);
  return own ? (Crossing){THIS_PROCESS, number, (int)(own - space->number)}
             : (Crossing){mesh_cell_owner(space, number), number, 0};
}

/* Two cells are within reach of each other, or neither is of the other. So a process knows what to send from
 * what it needs itself. */
static Ghosts number_ghosts(const Mesh *space, const DriftPlan *plan, OriginKind kind) {
  const int reach = plan->reach;
  size_t needs = 0, sends = 0, most_sends = 0;
  const Segment *end = plan->segment + plan->segments;
  for (const Segment *s = plan->segment; space->team->size > 1 && s < end; s++)
    most_sends += (size_t)2 * reach * min_int(reach, s->places.count);
  int *own_cell = SCRATCH(int, space->own.count);
  SCRATCH_SCOPE;
  Crossing *needed = SCRATCH(Crossing, (size_t)2 * reach * plan->segments),
           *sent = SCRATCH(Crossing, most_sends);
  for (const Segment *s = plan->segment; s < end; s++)
    for (int k = -reach; k < s->places.count + reach; k++) {
      if (s->origin[k].kind != kind) continue;
      const Crossing ghost = needed[needs++] = crossing_of(space, s->origin[k].index);
      for (int j = max_int(k - reach, 0);
           ghost.process != THIS_PROCESS && j <= k + reach && j < s->places.count; j++)
        sent[sends++] =
            (Crossing){ghost.process, mesh_cell_number(space, s->origin[j].index), s->origin[j].index};
    }
  Ghosts ghosts = {.count = sort_without_repeats(needed, needs), .own_cell = own_cell};
  for (; ghosts.local < ghosts.count && needed[ghosts.local].process == THIS_PROCESS; ghosts.local++)
    own_cell[ghosts.local] = needed[ghosts.local].own_cell;
  for (const Segment *s = plan->segment; s < end; s++)
    for (Origin *origin = s->origin - reach; origin < s->origin + s->places.count + reach; origin++) {
      if (origin->kind != kind) continue;
      const Crossing ghost = crossing_of(space, origin->index);
      origin->index =
          (int)((Crossing *)bsearch(&ghost, needed, ghosts.count, sizeof ghost, crossing_order) - needed);
    }
  ghosts.halo = halo_create(space->team, GHOST_TAG, needed + ghosts.local, ghosts.count - ghosts.local, sent,
                            sort_without_repeats(sent, sends));
  return ghosts;
}

DriftPlan drift_plan_create(const FullGrid *grid, int axis, int reach) {
  DriftPlan plan = {.reach = reach};
  cut_into_segments(grid, axis, &plan);
  plan.plain = number_ghosts(grid->space, &plan, ORIGIN_GHOST);
  plan.mirrored = number_ghosts(grid->space, &plan, ORIGIN_MIRROR);
  return plan;
}

void drift_plan_destroy(DriftPlan *plan) {
  halo_destroy(&plan->plain.halo);
  halo_destroy(&plan->mirrored.halo);
}

GhostValues ghost_values_create(const FullGrid *grid, const Ghosts *ghosts, ptrdiff_t most) {
  const size_t in_cell = (size_t)grid->space->nodes * most;
  return (GhostValues){0, most, SCRATCH(double, in_cell * ghosts->count),
                       SCRATCH(double, in_cell * ghosts->halo.outgoing.count)};
}

static void copy_cells(const FullGrid *grid, const int cell[], int count, const GhostValues *copy,
                       double *to) {
  for (int k = 0; k < count; k++)
    for (int node = 0; node < grid->space->nodes; node++, to += copy->length)
      memcpy(to, full_grid_row(grid, STATE_NOW, cell[k] * grid->space->nodes + node, 0) + copy->offset,
             copy->length * sizeof *to);
}

void ghosts_begin(const FullGrid *grid, const Ghosts *ghosts, const GhostValues *copy) {
  const size_t in_cell = (size_t)grid->space->nodes * copy->length;
  copy_cells(grid, ghosts->halo.outgoing.cell, ghosts->halo.outgoing.count, copy, copy->packed);
  halo_begin(&ghosts->halo, copy->packed, copy->values + ghosts->local * in_cell, in_cell);
}

void ghosts_end(const FullGrid *grid, const Ghosts *ghosts, const GhostValues *copy) {
  copy_cells(grid, ghosts->own_cell, ghosts->local, copy, copy->values);
  halo_end(&ghosts->halo);
}
