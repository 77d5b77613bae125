#include "dg/halo.h"

#include <stdlib.h>

#include "base/memory.h"

int crossing_order(const void *left, const void *right) {
  const Crossing *a = left, *b = right;
  return a->process != b->process ? a->process - b->process : a->key - b->key;
}

/* Sorts the crossings into the order that both ends agree on, and groups them by process. */
static HaloList list_of(Crossing *crossings, int count) {
  qsort(crossings, count, sizeof *crossings, crossing_order);
  HaloList list = {.count = count, .cell = NEW(int, count), .peer = NEW(HaloPeer, count)};
  for (int i = 0; i < count; i++) {
    if (i == 0 || crossings[i].process != crossings[i - 1].process)
      list.peer[list.peers++].process = crossings[i].process;
    list.peer[list.peers - 1].count++;
    list.cell[i] = crossings[i].own_cell;
  }
  return list;
}

Halo halo_create(const Team *team, int tag, Crossing *incoming, int receives, Crossing *outgoing, int sends) {
  return (Halo){team, tag, list_of(incoming, receives), list_of(outgoing, sends), NEW(Pending, 1)};
}

void halo_destroy(Halo *halo) {
  free(halo->incoming.cell);
  free(halo->incoming.peer);
  free(halo->outgoing.cell);
  free(halo->outgoing.peer);
  free(halo->pending);
  *halo = (Halo){0};
}

void halo_begin(const Halo *halo, const double *packed, double *ghosts, size_t block) {
  for (const HaloPeer *peer = halo->incoming.peer; peer < halo->incoming.peer + halo->incoming.peers;
       peer++) {
    team_start_receive(halo->team, peer->process, halo->tag, ghosts, peer->count * block, halo->pending);
    ghosts += peer->count * block;
  }
  for (const HaloPeer *peer = halo->outgoing.peer; peer < halo->outgoing.peer + halo->outgoing.peers;
       peer++) {
    team_start_send(halo->team, peer->process, halo->tag, packed, peer->count * block, halo->pending);
    packed += peer->count * block;
  }
}

void halo_end(const Halo *halo) {
  team_wait(halo->pending);
}
