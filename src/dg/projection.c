#include "dg/projection.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* Where a face of the new cells lies, counted in old cells. Faces that differ by round-off are one face. */
static double face_in_old_cells(const Axis *from, const Axis *to, int face) {
  double place = (to->lower - from->lower + face * axis_width(to)) / axis_width(from);
  double reach = fmax(fabs(from->lower), fabs(from->upper)) / axis_width(from);
  return fabs(place - round(place)) < 1e-14 * (reach + from->cells) ? round(place) : place;
}

/* block[i][j] = the integral of l_i m_j over the overlap, over the weight of node i; l and m are the Lagrange
 * polynomials of the new cell, which spans [lower, upper], and of the old one, which spans [0, 1]. */
static void fill_block(const Gauss *old, const Gauss *new, double lower, double upper, Scaling scaling,
                       double *block) {
  const Gauss *rule = old->count > new->count ? old : new;
  const double start = fmax(lower, 0), length = fmin(upper, 1) - start, width = upper - lower;
  for (int i = 0; i < new->count; i++)
    for (int j = 0; j < old->count; j++) {
      double sum = 0;
      for (int q = 0; q < rule->count; q++) {
        double x = start + length * (rule->node[q] + 1) / 2;
        sum += rule->weight[q] * length * gauss_lagrange(new, i, 2 * (x - lower) / width - 1) *
               gauss_lagrange(old, j, 2 * x - 1);
      }
      double weight = new->weight[i] * width;
      *block++ = sum / (scaling == VALUES_PLAIN ? weight : sqrt(weight * old->weight[j]));
    }
}

AxisProjection axis_projection(const Axis *from, int from_degree, const Axis *to, int to_degree,
                               Scaling scaling) {
  const Gauss old = gauss_rule(from_degree), new = gauss_rule(to_degree);
  const size_t entries = (size_t)old.count * new.count;
  AxisProjection projection = {.from_cells = from->cells,
                               .from_nodes = old.count,
                               .to_cells = to->cells,
                               .to_nodes = new.count,
                               .is_identity =
                                   from_degree == to_degree &&
                                   from->cells == to->cells &&face_in_old_cells(from, to, 0) == 0 &&
                                   face_in_old_cells(from, to, to->cells) == from->cells,
                               .sources = SCRATCH(Range, to->cells),
                               .targets = SCRATCH(Range, from->cells),
                               .first = SCRATCH(size_t, to->cells),
                               .blocks = SCRATCH(double, ((size_t)from->cells + to->cells) * entries)};
  memset(projection.targets, 0, from->cells * sizeof(Range));
  size_t overlaps = 0;
  for (int cell = 0; cell < to->cells; cell++) {
    double lower = face_in_old_cells(from, to, cell), upper = face_in_old_cells(from, to, cell + 1);
    int first = (int)fmin(fmax(floor(lower), 0), from->cells),
        end = (int)fmin(fmax(ceil(upper), 0), from->cells);
    projection.sources[cell] = (Range){first, end - first};
    projection.first[cell] = overlaps;
    for (int source = first; source < end; source++) {
      if (projection.targets[source].count++ == 0) projection.targets[source].first = cell;
      fill_block(&old, &new, lower - source, upper - source, scaling,
                 projection.blocks + entries * overlaps++);
    }
  }
  return projection;
}

/* out[new node][inner] += what in[old node][inner], of one old cell, gives to one new cell. */
static void add_overlap(const AxisProjection *projection, int source, int target, size_t inner,
                        const double *in, double *restrict out) {
  const size_t overlap = projection->first[target] + (source - projection->sources[target].first);
  const double *block = projection->blocks + overlap * projection->from_nodes * projection->to_nodes;
  for (int i = 0; i < projection->to_nodes; i++, out += inner)
    for (int j = 0; j < projection->from_nodes; j++, block++) {
      const double share = projection->is_identity ? i == j : *block;
      for (size_t k = 0; k < inner; k++) out[k] += share * in[j * inner + k];
    }
}

Range axis_projection_sources(const AxisProjection *projection, Range targets) {
  const Range first = projection->sources[targets.first],
              last = projection->sources[targets.first + targets.count - 1];
  return (Range){first.first, last.first + last.count - first.first};
}

void axis_projection_apply(const AxisProjection *projection, Range targets, size_t outer, size_t inner,
                           const double *in, double *out) {
  const size_t old_cell = projection->from_nodes * inner, new_cell = projection->to_nodes * inner;
  const Range held = axis_projection_sources(projection, targets);
  memset(out, 0, outer * targets.count * new_cell * sizeof *out);
  for (size_t line = 0; line < outer; line++, in += held.count * old_cell)
    for (int target = targets.first; target < targets.first + targets.count; target++, out += new_cell) {
      Range sources = projection->sources[target];
      for (int source = sources.first; source < sources.first + sources.count; source++)
        add_overlap(projection, source, target, inner, in + (source - held.first) * old_cell, out);
    }
}

/* ---- Meshes */

typedef struct {
  int dimensions;
  AxisProjection along[3];
} MeshProjection;

/* An old cell, and a new cell or a process that needs it. */
typedef struct {
  int source, user;
} CellUse;

typedef enum { OLD_CELLS, NEW_CELLS } CellKind;

static int cells_along(const AxisProjection *projection, CellKind kind) {
  return kind == OLD_CELLS ? projection->from_cells : projection->to_cells;
}

static void split_number(const MeshProjection *mesh, CellKind kind, int number, int index[3]) {
  for (int a = mesh->dimensions - 1; a >= 0; number /= cells_along(&mesh->along[a--], kind))
    index[a] = number % cells_along(&mesh->along[a], kind);
}

/* The numbers of the cells of the other kind that overlap a cell. Returns their count; `out` may be NULL. */
static int overlapping(const MeshProjection *mesh, CellKind kind, int number, int *out) {
  int index[3] = {0}, count = 1;
  Range range[3] = {0};
  split_number(mesh, kind, number, index);
  for (int a = 0; a < mesh->dimensions; a++) {
    range[a] = (kind == OLD_CELLS ? mesh->along[a].targets : mesh->along[a].sources)[index[a]];
    count *= range[a].count;
  }
  for (int n = 0; out && n < count; n++) {
    out[n] = 0;
    for (int a = 0, rest = n; a < mesh->dimensions; rest /= range[a++].count)
      out[n] = out[n] * cells_along(&mesh->along[a], kind == OLD_CELLS ? NEW_CELLS : OLD_CELLS) +
               range[a].first + rest % range[a].count;
  }
  return count;
}

static int by_source_then_user(const void *one, const void *other) {
  const CellUse *a = one, *b = other;
  return a->source != b->source ? a->source - b->source : a->user - b->user;
}

/* Sorted, and in scratch. For OLD_CELLS: the owners of the new cells that overlap those of the share. For
 * NEW_CELLS: this process's new cells, counted from its first, with the old ones that they overlap. */
static CellUse *list_uses(const MeshProjection *mesh, const Mesh *to, CellKind kind, Range share,
                          size_t *count) {
  const int cells = kind == OLD_CELLS ? share.count : to->own.count;
  *count = 0;
  for (int c = 0; c < cells; c++)
    *count += overlapping(mesh, kind, kind == OLD_CELLS ? share.first + c : mesh_cell_number(to, c), NULL);
  CellUse *uses = SCRATCH(CellUse, *count), *next = uses;
  int *others = SCRATCH(int, *count);
  for (int c = 0; c < cells; c++) {
    int found =
        overlapping(mesh, kind, kind == OLD_CELLS ? share.first + c : mesh_cell_number(to, c), others);
    for (int n = 0; n < found; n++)
      *next++ = kind == OLD_CELLS ? (CellUse){share.first + c, mesh_cell_owner(to, others[n])}
                                  : (CellUse){others[n], c};
  }
  qsort(uses, *count, sizeof *uses, by_source_then_user);
  return uses;
}

/* Adds what one old cell gives to one new cell, an axis at a time. `inner` starts as the values in `in`. */
static void add_cell(const MeshProjection *mesh, int source, int target, size_t inner, const double *in,
                     double *out) {
  SCRATCH_SCOPE;
  int old[3] = {0}, new[3] = {0};
  split_number(mesh, OLD_CELLS, source, old);
  split_number(mesh, NEW_CELLS, target, new);
  size_t outer = 1;
  for (int a = 0; a < mesh->dimensions; outer *= mesh->along[a++].to_nodes) {
    const AxisProjection *along = &mesh->along[a];
    inner /= along->from_nodes;
    const size_t size = outer * along->to_nodes * inner;
    double *next = a == mesh->dimensions - 1 ? out : memset(SCRATCH(double, size), 0, size * sizeof *out);
    for (size_t line = 0; line < outer; line++)
      add_overlap(along, old[a], new[a], inner, in + line * along->from_nodes * inner,
                  next + line * along->to_nodes * inner);
    in = next;
  }
}

static int count_cells(const Axis axes[], int dimensions) {
  int cells = 1;
  for (int a = 0; a < dimensions; a++) cells *= axes[a].cells;
  return cells;
}

Range mesh_projection_share(const Team *team, const Axis from[], int dimensions) {
  return partition_share(count_cells(from, dimensions), team->size, team->rank);
}

/* All sends start before any receive, and both go by the number of the old cell, so nobody waits in vain. */
void mesh_project(const Axis from[], int from_degree, const Mesh *to, Scaling scaling, size_t width,
                  const double *in, double *out) {
  SCRATCH_SCOPE;
  const Team *team = to->team;
  const Range share = mesh_projection_share(team, from, to->dimensions);
  MeshProjection mesh = {.dimensions = to->dimensions};
  size_t in_cell = width, count = 0;
  for (int a = 0; a < to->dimensions; a++) {
    mesh.along[a] = axis_projection(&from[a], from_degree, &to->axis[a], to->gauss.count - 1, scaling);
    in_cell *= from_degree + 1;
  }

  const CellUse *uses = list_uses(&mesh, to, OLD_CELLS, share, &count);
  Pending pending = {0};
  for (size_t u = 0; u < count; u++)
    if (uses[u].user != team->rank && (u == 0 || by_source_then_user(&uses[u], &uses[u - 1]) != 0))
      team_start_send(team, uses[u].user, 0, in + (uses[u].source - share.first) * in_cell, in_cell,
                      &pending);

  uses = list_uses(&mesh, to, NEW_CELLS, share, &count);
  double *received = SCRATCH(double, in_cell);
  memset(out, 0, to->points * width * sizeof *out);
  for (size_t u = 0; u < count; u++) {
    const int source = uses[u].source;
    const int owner = partition_owner(count_cells(from, to->dimensions), team->size, source);
    if (owner != team->rank && (u == 0 || source != uses[u - 1].source))
      team_receive(team, owner, received, in_cell);
    add_cell(&mesh, source, mesh_cell_number(to, uses[u].user), in_cell,
             owner == team->rank ? in + (source - share.first) * in_cell : received,
             out + (size_t)uses[u].user * to->nodes * width);
  }
  team_wait(&pending);
}
