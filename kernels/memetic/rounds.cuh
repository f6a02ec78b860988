// Makes all of a round's accepted moves that leave each other alone.
#pragma once
#include "memetic/moves.cuh"
#include "memetic/readings.cuh"

// Moves whose cuts are closer than this would spoil each other's prices.
inline constexpr int kGuard = 3;
// Joints that are at most this far apart share a sweep.
inline constexpr int kSharedSweep = 6;

struct Candidate {
  Move move;
  int priority;  // unique in its round; the lower wins between rivals
  int allowed;   // the most that it may cost
};

// Whether one of a move's cuts lies in or near the positions that another changes.
DEVICE bool cuts_into(const Move& move, const Move& other) {
  const u32 low = other.before - kGuard, width = other.after - 1 + kGuard - low;
  bool inside = move.before - low <= width;
  UNROLL
  for (int index = 0; index < kMostPieces; ++index)
    inside |= index < move.count && move.pieces[index].high() - low <= width;
  return inside;
}

DEVICE bool reverses(const Move& move, int at) {
  bool found = false;
  for (int index = 0; index < move.count; ++index)
    found |= move.pieces[index].to <= at && at < move.pieces[index].from;
  return found;
}

// A move may lie apart from another, or within one of its pieces.
DEVICE bool clash(const Move& one, const Move& other, bool symmetric) {
  if (cuts_into(one, other) && cuts_into(other, one)) return true;
  return !symmetric && (reverses(one, other.before) || reverses(other, one.before));
}

// Where a cut that is not one of the move's own lies after it.
DEVICE int cut_after(const Move& move, int cut) {
  if (cut <= move.before || cut >= move.after) return cut;
  int start = move.before + 1;
  for (int index = 0; index < move.count; ++index) {
    const Piece piece = move.pieces[index];
    if (piece.low() <= cut && cut < piece.high())
      return start + (piece.reversed() ? piece.from - cut - 1 : cut - piece.from);
    start += piece.length();
  }
  return cut;
}

// How many candidates a round has at each stage.
struct Tally {
  int drawn;
  int accepted;
  int chosen;
  int sweeps;
};

template <class Times>
class Round {
 public:
  // Takes 6 numbers per position for each reading, and 14 for each of `draws`.
  DEVICE Round(const Arrangement& order, const Readings<Times>& readings, int draws, Arena& arena)
      : candidates(arena.take<Candidate>(draws)),
        accepted(arena.take(draws)),
        chosen_(arena.take(draws)),
        in_turn_(arena.take(draws)),
        sweeps_(arena.take<Sweep>(readings.count * readings.length)),
        held_(arena.take<Increment>(readings.count * readings.length)),
        order_(order),
        readings_(readings) {}

  // Makes each accepted move that clashes with none before it in priority.
  DEVICE void make_moves(Block block, Tally& tally) const {
    choose(block, tally);
    const int count = tally.chosen;
    line_up(block, count);
    for (int turn = 0; turn < count; ++turn) rearrange(block, candidates[in_turn_[turn]].move);
    for (int turn = block.lane; turn < count; turn += block.size)
      mark_joints(block, turn, count, tally);
    block.sync();
    readings_.settle(block, tally.sweeps, [&](int number) { return sweeps_[number]; });
  }

  Candidate* const candidates;
  int* const accepted;  // places among the candidates, in any order

 private:
  DEVICE int after_cut(int reading, int cut) const {
    return readings_.index_of(reading, cut + 1 - reading % 2);
  }

  DEVICE void choose(Block block, Tally& tally) const {
    const int count = tally.accepted;
    for (int index = block.lane; index < count; index += block.size) {
      const Candidate mine = candidates[accepted[index]];
      bool free = true;
      for (int rival = 0; rival < count; ++rival) {
        const Candidate& other = candidates[accepted[rival]];
        // Few rivals are both near and earlier. That is one branch, which a CPU can foresee.
        const int overlap =
            lesser(other.move.after - mine.move.before, mine.move.after - other.move.before);
        if (lesser(overlap + kGuard, mine.priority - other.priority) <= 0) continue;
        free = !clash(mine.move, other.move, readings_.count == 2);
        if (!free) break;
      }
      if (free) chosen_[block.claim(&tally.chosen)] = accepted[index];
    }
    block.sync();
  }

  // Narrow moves go first, so that each finds its pieces where they were when it was drawn.
  DEVICE void line_up(Block block, int count) const {
    const auto width = [&](int index) {
      const Move& move = candidates[chosen_[index]].move;
      return (move.after - move.before) << 15 | move.before;
    };
    for (int index = block.lane; index < count; index += block.size) {
      int turn = 0;
      for (int other = 0; other < count; ++other) turn += width(other) < width(index);
      in_turn_[turn] = chosen_[index];
    }
    block.sync();
  }

  DEVICE void rearrange(Block block, const Move move) const {
    // A reading's mirror follows it in memory, and has the first position at `last`.
    const int length = readings_.length, last = 2 * length - 1;
    for (int reading = 0; reading < readings_.count; reading += 2) {
      const Increment* source = readings_[reading];
      Increment* held = held_ + reading * length;
      for (int at = move.before + 1 + block.lane; at < move.after; at += block.size) {
        const Increment forward = source[at], mirrored = source[last - at];
        held[at] = forward;
        held[length + at] = mirrored;
      }
    }
    block.sync();
    for (int reading = 0; reading < readings_.count; reading += 2) {
      Increment* target = readings_[reading];
      int start = move.before + 1;
      UNROLL
      for (int index = 0; index < kMostPieces; ++index) {
        if (index >= move.count) break;
        const Piece piece = move.pieces[index];
        const int turned = piece.reversed() ? readings_.reverse_of(reading) : reading;
        const Increment *forward = held_ + turned * length,
                        *mirrored = held_ + (turned ^ 1) * length;
        const int way = piece.reversed() ? -1 : 1, count = piece.length();
        for (int step = block.lane; step < count; step += block.size) {
          const int at = start + step, from = piece.from + way * step;
          const Increment one = forward[from], other = mirrored[from];
          target[at] = one;
          target[last - at] = other;
          order_.place(at, one.node());
        }
        start += count;
      }
    }
    block.sync();
  }

  // Marks the increments after a move's joints as unknown, and lists the sweeps that find them.
  DEVICE void mark_joints(Block block, int turn, int count, Tally& tally) const {
    const Move move = candidates[in_turn_[turn]].move;
    int cuts[kMostPieces + 1] = {move.before};
    UNROLL
    for (int index = 0; index < kMostPieces; ++index)
      cuts[index + 1] = cuts[index] + (index < move.count ? move.pieces[index].length() : 0);
    for (int later = turn + 1; later < count; ++later) {
      const Move& outer = candidates[in_turn_[later]].move;
      if (cuts[0] <= outer.before || cuts[0] >= outer.after) continue;
      for (int& cut : cuts) cut = cut_after(outer, cut);
    }
    for (int reading = 0; reading < readings_.count; ++reading) {
      UNROLL
      for (int index = 0; index <= kMostPieces; ++index) {
        if (index > move.count) break;
        const int start = after_cut(reading, cuts[index]);
        readings_[reading][start].forget();
        // A sweep from a joint just before this one will pass here anyway.
        bool passed = false;
        for (const int other : cuts)
          passed |= static_cast<u32>(start - after_cut(reading, other) - 1) < kSharedSweep;
        if (!passed) sweeps_[block.claim(&tally.sweeps)] = {reading, start};
      }
    }
  }

  int *const chosen_, *const in_turn_;
  Sweep* const sweeps_;
  Increment* const held_;
  const Arrangement& order_;
  const Readings<Times>& readings_;
};
