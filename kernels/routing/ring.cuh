// A truck tour as an array that is changed by reversals, and can take them back.
// Every thread of the team holds the same copy of this object and makes the same calls.
#pragma once
#include "routing/stretch.cuh"

inline constexpr int kJournal = 512;

class Ring {
 public:
  struct Mark {
    int entries;
    bool mirrored;
  };

  DEVICE Ring(Team team, int size, Arena& arena)
      : size_(size),
        names_(arena.take(size)),
        places_(arena.take(size)),
        journal_(arena.take(2 * kJournal)) {
    for (int at = team.rank; at < size; at += team.size) names_[at] = places_[at] = at;
    team.sync();
  }

  DEVICE int next(int name) const {
    return names_[wrap(places_[name] + (mirrored_ ? size_ - 1 : 1))];
  }
  DEVICE int previous(int name) const {
    return names_[wrap(places_[name] + (mirrored_ ? 1 : size_ - 1))];
  }
  // The name that lies `count` steps after `name`.
  DEVICE int ahead(int name, int count) const {
    return names_[wrap(places_[name] + (mirrored_ ? size_ - count : count))];
  }
  DEVICE int steps(int from, int to) const {
    const int difference = mirrored_ ? places_[from] - places_[to] : places_[to] - places_[from];
    return difference < 0 ? difference + size_ : difference;
  }

  DEVICE void turn() { mirrored_ = !mirrored_; }

  // Reverses the path from `from` to `to` or, if that is shorter, the rest and the direction.
  DEVICE void reverse(Team team, int from, int to) {
    int start = places_[mirrored_ ? to : from], count = steps(from, to) + 1;
    if (2 * count > size_) {
      start = wrap(start + count);
      count = size_ - count;
      turn();
    }
    if (team.rank == 0) {
      journal_[2 * entries_] = start;
      journal_[2 * entries_ + 1] = count;
    }
    ++entries_;
    reverse_places(team, start, count);
  }

  DEVICE Mark mark() const { return {entries_, mirrored_}; }
  DEVICE bool has_room(int reversals) const { return entries_ + reversals <= kJournal; }
  DEVICE void forget() { entries_ = 0; }
  DEVICE void rewind(Team team, Mark mark) {
    for (; entries_ > mark.entries; --entries_)
      reverse_places(team, journal_[2 * entries_ - 2], journal_[2 * entries_ - 1]);
    mirrored_ = mark.mirrored;
  }

 private:
  DEVICE int wrap(int place) const { return place >= size_ ? place - size_ : place; }

  DEVICE void reverse_places(Team team, int start, int count) const {
    team.sync();
    int *names = names_, *places = places_;
    const int size = size_;
    for (int step = team.rank; step < count / 2; step += team.size) {
      int low = start + step, high = start + count - 1 - step;
      low -= low >= size ? size : 0;
      high -= high >= size ? size : 0;
      const int one = names[low], other = names[high];
      places[names[low] = other] = low;
      places[names[high] = one] = high;
    }
    team.sync();
  }

  int size_;
  int *names_, *places_, *journal_;
  int entries_ = 0;
  bool mirrored_ = false;
};

// The names whose surroundings have changed since a search last started from them.
class Agenda {
 public:
  DEVICE Agenda(Team team, int size, bool full, int start, Arena& arena)
      : size_(size),
        queue_(arena.take(size)),
        listed_(arena.take(size)),
        head_(start),
        count_(full ? size : 0) {
    for (int name = team.rank; name < size; name += team.size) {
      queue_[name] = name;
      listed_[name] = full;
    }
    team.sync();
  }

  DEVICE bool empty() const { return count_ == 0; }

  DEVICE void add(Team team, int name) {
    if (listed_[name]) return;
    team.sync();
    if (team.rank == 0) {
      queue_[(head_ + count_) % size_] = name;
      listed_[name] = true;
    }
    ++count_;
    team.sync();
  }

  DEVICE int take(Team team) {
    const int name = queue_[head_];
    team.sync();
    if (team.rank == 0) listed_[name] = false;
    head_ = head_ + 1 < size_ ? head_ + 1 : 0;
    --count_;
    team.sync();
    return name;
  }

 private:
  int size_;
  int *queue_, *listed_;
  int head_, count_;
};
