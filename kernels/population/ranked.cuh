// Rows in sorted runs, each beside its score.
#pragma once
#include "common/types.cuh"

struct Ranked {
  int* rows;
  i64* scores;

  DEVICE void put(int place, int row, i64 score) const {
    rows[place] = row;
    scores[place] = score;
  }
};
