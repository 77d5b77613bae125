/* Splitting items 0 .. total - 1 into contiguous, nearly equal shares. The last shares may be empty. */
#pragma once

typedef struct {
  int first, count;
} Range;

static inline int min_int(int a, int b) {
  return a < b ? a : b;
}

static inline int max_int(int a, int b) {
  return a > b ? a : b;
}

static inline Range partition_share(int total, int parts, int part) {
  int least = total / parts, larger = total % parts;
  return (Range){part * least + min_int(part, larger), least + (part < larger)};
}

static inline int partition_owner(int total, int parts, int item) {
  int least = total / parts, larger = total % parts;
  return item < larger * (least + 1) ? item / (least + 1) : (item - larger) / least;
}
