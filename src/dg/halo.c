#include "dg/halo.h"

#include <stdlib.h>

#include "base/memory.h"

/* A cell (`reader`) that needs another's values, across a process boundary. */
typedef struct {
  int process, reader, own_cell;
} Crossing;

static int shifted(HaloShift shift, int cell, int step) {
  int from = cell / shift.stride % shift.length, to = from + step;
  if (to < 0 || to == shift.length) {
    if (!shift.periodic) return NO_CELL;
    to = (to + shift.length) % shift.length;
  }
  return cell + (to - from) * shift.stride;
}

static int by_process_then_reader(const void *left, const void *right) {
  const Crossing *a = left, *b = right;
  return a->process != b->process ? a->process - b->process : a->reader - b->reader;
}

/* Sorts the crossings into the order that both ends agree on, and groups them by process. */
static HaloPeer *group(Crossing *crossings, int count, int *peers) {
  qsort(crossings, count, sizeof *crossings, by_process_then_reader);
  HaloPeer *peer = NEW(HaloPeer, count);
  for (int i = 0; i < count; i++) {
    if (i == 0 || crossings[i].process != crossings[i - 1].process)
      peer[(*peers)++].process = crossings[i].process;
    peer[*peers - 1].count++;
  }
  return peer;
}

Halo halo_create(const Team *team, HaloShift shift, int tag) {
  SCRATCH_SCOPE;
  Range own = partition_share(shift.cells, team->size, team->rank);
  Halo halo = {.team = team, .tag = tag, .neighbour = NEW(int, own.count)};
  Crossing *incoming = SCRATCH(Crossing, own.count), *outgoing = SCRATCH(Crossing, own.count);

  for (int cell = 0; cell < own.count; cell++) {
    int read = shifted(shift, own.first + cell, shift.step),
        reader = shifted(shift, own.first + cell, -shift.step);
    int source = read == NO_CELL ? team->rank : partition_owner(shift.cells, team->size, read);
    int target = reader == NO_CELL ? team->rank : partition_owner(shift.cells, team->size, reader);
    halo.neighbour[cell] = read == NO_CELL ? NO_CELL : read - own.first;
    if (source != team->rank) incoming[halo.ghosts++] = (Crossing){source, own.first + cell, cell};
    if (target != team->rank) outgoing[halo.sends++] = (Crossing){target, reader, cell};
  }

  halo.source = group(incoming, halo.ghosts, &halo.sources);
  halo.target = group(outgoing, halo.sends, &halo.targets);
  halo.send_cell = NEW(int, halo.sends);
  halo.requests = NEW(MPI_Request, halo.sources + halo.targets);
  for (int i = 0; i < halo.ghosts; i++) halo.neighbour[incoming[i].own_cell] = own.count + i;
  for (int i = 0; i < halo.sends; i++) halo.send_cell[i] = outgoing[i].own_cell;
  return halo;
}

void halo_destroy(Halo *halo) {
  free(halo->neighbour);
  free(halo->send_cell);
  free(halo->source);
  free(halo->target);
  free(halo->requests);
  *halo = (Halo){0};
}

void halo_begin(const Halo *halo, const double *packed, double *ghosts, size_t block) {
  MPI_Request *request = halo->requests;
  for (const HaloPeer *peer = halo->source; peer < halo->source + halo->sources; peer++) {
    *request++ = team_start_receive(halo->team, peer->process, halo->tag, ghosts, peer->count * block);
    ghosts += peer->count * block;
  }
  for (const HaloPeer *peer = halo->target; peer < halo->target + halo->targets; peer++) {
    *request++ = team_start_send(halo->team, peer->process, halo->tag, packed, peer->count * block);
    packed += peer->count * block;
  }
}

void halo_end(const Halo *halo) {
  if (halo->sources + halo->targets)
    MPI_Waitall(halo->sources + halo->targets, halo->requests, MPI_STATUSES_IGNORE);
}
