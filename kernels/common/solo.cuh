// A team of one: a CPU thread, or a GPU lane that works by itself.
#pragma once
#include "common/types.cuh"

struct Solo {
  static constexpr int size = 1;
  static constexpr int lane = 0;

  DEVICE void sync() const {}
  DEVICE bool any(bool yes) const { return yes; }
  DEVICE int claim(int* counter) const { return (*counter)++; }
  DEVICE u32 unite(u32* set, u32 more) const {
    const u32 old = *set;
    *set = old | more;
    return old;
  }
  DEVICE void raise(u32* word, u32 value) const { *word = greater(*word, value); }
  DEVICE u32 vote(bool yes) const { return yes; }
  template <class T>
  DEVICE T from(int, T value) const {
    return value;
  }
  template <class T>
  DEVICE T most(T value) const {
    return value;
  }
  template <class T>
  DEVICE T sum_before(T) const {
    return 0;
  }
  template <class T>
  DEVICE T sum(T value) const {
    return value;
  }
};
