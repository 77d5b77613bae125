#include "input/pool.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

struct PoolItem {
  PoolItem *previous;
  void *thing;
  void (*release)(void *);
};

void *pool_adopt(Pool *pool, void *thing, void (*release)(void *)) {
  PoolItem *item = NEW(PoolItem, 1);
  *item = (PoolItem){pool->last, thing, release};
  pool->last = item;
  return thing;
}

void *pool_new(Pool *pool, size_t bytes) {
  return pool_adopt(pool, memory_new(bytes, 1), free);
}

char *pool_print(Pool *pool, const char *format, ...) {
  va_list measured, printed;
  va_start(measured, format);
  va_copy(printed, measured);
  size_t bytes = (size_t)vsnprintf(NULL, 0, format, measured) + 1;
  char *text = pool_new(pool, bytes);
  vsnprintf(text, bytes, format, printed);
  va_end(printed);
  va_end(measured);
  return text;
}

void pool_release(Pool *pool) {
  while (pool->last) {
    PoolItem *item = pool->last;
    pool->last = item->previous;
    item->release(item->thing);
    free(item);
  }
}
