/* Building the graph of a sum. Terms with the same first factors share them in a tree; then, from the last
 * bond back, branches that go on alike are joined. */
#include "tt/sum.h"

#include "base/memory.h"

struct SumNode {
  const Factor *factor; /* that leads here */
  SumNode *child, *sibling;
  SumNode *next_channel; /* at the same bond */
  int channel;           /* where it starts in the bond's stacked index */
};

static SumNode *new_node(const Factor *factor) {
  SumNode *node = SCRATCH(SumNode, 1);
  *node = (SumNode){.factor = factor};
  return node;
}

Sum sum_begin(const Train *shape) {
  return (Sum){.shape = shape, .root = new_node(NULL)};
}

void sum_add(Sum *sum, const Factor *const factors[]) {
  SumNode *node = sum->root;
  for (int k = 0, last = sum->shape->order - 1; k <= last; k++) {
    SumNode **child = &node->child; /* a term given twice gets a last link of its own */
    while (*child && ((*child)->factor != factors[k] || k == last)) child = &(*child)->sibling;
    if (!*child) *child = new_node(factors[k]);
    node = *child;
  }
  sum->terms++;
}

static bool have_same_links(const SumNode *a, const SumNode *b) {
  for (a = a->child, b = b->child; a && b; a = a->sibling, b = b->sibling)
    if (a->factor != b->factor || a->channel != b->channel) return false;
  return a == b;
}

static void add_link(Sum *sum, int k, Link link) {
  Link *links = sum->link[k];
  int count = sum->links[k]++, after = count;
  while (after > 0 && !(links[after - 1].to == link.to && links[after - 1].factor->core == link.factor->core))
    after--;
  int place = after ? after : count;
  for (int i = count; i > place; i--) links[i] = links[i - 1];
  links[place] = link;
}

/* Gives a node at bond k, and all after it, a channel: an earlier node's if that goes on alike. */
static void join(Sum *sum, SumNode *node, int k, SumNode *channels[]) {
  for (SumNode *child = node->child; child; child = child->sibling) join(sum, child, k + 1, channels);
  for (const SumNode *other = channels[k]; other; other = other->next_channel)
    if (have_same_links(node, other)) {
      node->channel = other->channel;
      return;
    }
  node->channel = sum->width[k];
  node->next_channel = channels[k];
  channels[k] = node;
  sum->width[k] += k > 0 ? node->factor->core->right : 1;
  for (const SumNode *child = node->child; child; child = child->sibling)
    add_link(sum, k, (Link){child->factor, node->channel, child->channel});
}

void sum_finish(Sum *sum) {
  SumNode *channels[TT_MAX_CORES + 1] = {0};
  for (int k = 0; k < sum->shape->order; k++) sum->link[k] = SCRATCH(Link, sum->terms);
  join(sum, sum->root, 0, channels);
}
