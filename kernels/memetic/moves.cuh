// The moves of the annealing. Each joins a customer to one of its neighbours, by putting up to
// three pieces of the order back in another sequence or direction.
#pragma once
#include "common/random.cuh"
#include "memetic/stretch.cuh"

// Positions of the old order, read from `from` to `to`, which may be backward.
struct Piece {
  int from;
  int to;

  DEVICE bool reversed() const { return to < from; }
  DEVICE int low() const { return lesser(from, to); }
  DEVICE int high() const { return greater(from, to); }
  DEVICE int length() const { return (to < from ? from - to : to - from) + 1; }
  DEVICE int at(int index) const { return to < from ? from - index : from + index; }
};

inline constexpr int kMostPieces = 3;

// The new order is the old one up to `before`, the pieces, and the old one from `after` on.
struct Move {
  int count;  // of pieces; 0 means no move
  int before;
  int after;
  Piece pieces[kMostPieces];
};

DEVICE Move move_from(Team team, int lane, const Move& mine) {
  Move move{
      team.from(lane, mine.count), team.from(lane, mine.before), team.from(lane, mine.after), {}};
  UNROLL
  for (int index = 0; index < 3; ++index) {
    move.pieces[index] = {team.from(lane, mine.pieces[index].from),
                          team.from(lane, mine.pieces[index].to)};
  }
  return move;
}

// Cut c is the leg between positions c and c + 1.
DEVICE Move reversal(int cut, int other_cut) {
  const int low = lesser(cut, other_cut), high = greater(cut, other_cut);
  return {high - low > 1, low, high + 1, {{high, low + 1}}};
}

// Moves a run, read in the given direction, into a cut.
DEVICE Move relocation(Piece run, int cut) {
  const int low = lesser(run.from, run.to), high = greater(run.from, run.to);
  if (cut < low - 1) return {2, cut, high + 1, {run, {cut + 1, low - 1}}};
  return {cut > high ? 2 : 0, low - 1, cut + 1, {{high + 1, cut}, run}};
}

DEVICE Move swap_of(int one, int other) {
  const int low = lesser(one, other), high = greater(one, other);
  if (high - low < 3) return reversal(low - 1, high);
  return {3, low - 1, high + 1, {{high, high}, {low + 1, high - 1}, {low, low}}};
}

// The three-cut move that joins end 0 to end 1, 2 to 3 and 4 to 5, where the ends (5, 0), (1, 2)
// and (3, 4) are the two sides of a cut. `sides` says which side ends 0, 1 and 3 are: 0 is the
// lower.
DEVICE Move three_cuts(int cut_a, int cut_b, int cut_c, int side_a, int side_b, int side_c) {
  const int low = lesser(cut_a, lesser(cut_b, cut_c)), high = greater(cut_a, greater(cut_b, cut_c));
  const int middle = cut_a + cut_b + cut_c - low - high;
  if (low == middle || middle == high) return {};
  // Number the six ends along the order; partners holds each one's new neighbour in four bits.
  const int end_a = 2 * ((cut_a > low) + (cut_a > middle)) + side_a;
  const int end_b = 2 * ((cut_b > low) + (cut_b > middle)) + side_b;
  const int end_c = 2 * ((cut_c > low) + (cut_c > middle)) + side_c;
  const auto join = [](int one, int other) { return one << 4 * other | other << 4 * one; };
  const int partners = join(end_a, end_b) | join(end_b ^ 1, end_c) | join(end_c ^ 1, end_a ^ 1);
  const int entry = partners & 7, exit = partners >> 20;
  // One tour remains only if the path enters one of the two pieces and leaves from the other.
  if (entry == 5 || (entry < 3) == (exit < 3)) return {};
  const auto position = [=](int end) {
    return (end < 2 ? low : end < 4 ? middle : high) + (end & 1);
  };
  const auto opposite = [](int end) { return ((end - 1) ^ 1) + 1; };
  return {
      2,
      low,
      high + 1,
      {{position(entry), position(opposite(entry))}, {position(opposite(exit)), position(exit)}}};
}

enum MoveKind : int { kShift, kOrOpt, kSwap, kTwoOpt, kThreeOpt };

// The kinds take turns, for so many of every 16; the rest are three-cut moves.
template <int kShifts, int kOrOpts, int kSwaps, int kTwoOpts>
DEVICE MoveKind kind_at(int turn) {
  const int at = turn % 16 - kShifts;
  return static_cast<MoveKind>((at >= 0) + (at >= kOrOpts) + (at >= kOrOpts + kSwaps) +
                               (at >= kOrOpts + kSwaps + kTwoOpts));
}

// A stretch's order while it is being changed.
struct Arrangement {
  Stretch stretch;
  int* nodes;      // by position
  int* positions;  // by tag

  // The position of one of a node's `reach` nearest, most often a near one, or -1 if it is in
  // another stretch.
  DEVICE int neighbour(const Problem& problem, int node, int reach, Bits& bits) const {
    const int roll = bits.take(6);
    const int other = problem.near[node * kNear + roll * (roll + 32) * reach / (64 * 96)];
    const int tag = stretch.tag_of(other);
    if (other == 0 && stretch.whole && roll % 2) return stretch.length - 1;
    return stretch.holds(tag) ? positions[tag] : -1;
  }

  // Neighbouring draws should share their kind, so that lanes do not diverge.
  DEVICE Move draw(const Problem& problem, MoveKind kind, int at, int reach, Bits& bits) const {
    const int other = neighbour(problem, nodes[at], reach, bits);
    if (other < 0) return {};
    const int side = bits.take(1), other_side = bits.take(1);
    Move move;
    if (kind == kShift) {
      move = relocation({at, at}, other - other_side);
    } else if (kind == kOrOpt) {
      const int roll = bits.take(4), extra = 1 + roll * roll / 40;
      const int tip = side ? at + extra : at - extra;
      move = relocation(other_side ? Piece{tip, at} : Piece{at, tip}, other - other_side);
    } else if (kind == kSwap) {
      move = swap_of(at, side ? other : other + 1 - 2 * other_side);
    } else if (kind == kTwoOpt) {
      move = reversal(at - side, other - side);
    } else {
      const int loose = other + 1 - 2 * other_side;
      if (!stretch.holds(loose)) return {};
      const int third = neighbour(problem, nodes[loose], reach, bits), third_side = bits.take(1);
      if (third < 0) return {};
      move = three_cuts(at - side, other - other_side, third - third_side, side, other_side,
                        third_side);
    }
    if (move.before < stretch.first - 1 || move.after > stretch.last + 1) move.count = 0;
    return move;
  }

  // Writes the positions between move.before and move.after of the new order.
  template <class AnyTeam>
  DEVICE void write_moved(AnyTeam team, const Move& move, int* target) const {
    int at = move.before + 1;
    for (int index = 0; index < move.count; ++index) {
      const Piece piece = move.pieces[index];
      for (int step = team.lane; step < piece.length(); step += team.size)
        target[at + step] = nodes[piece.at(step)];
      at += piece.length();
    }
  }

  DEVICE void place(int at, int node) const {
    nodes[at] = node;
    positions[stretch.tag_of(node)] = at;
  }
};

// Takes 2 numbers per position. A job that resumes finds them as they were left.
template <class AnyTeam>
DEVICE Arrangement arrange(AnyTeam team, const Stretch& stretch, const int* order, Job job,
                           Arena& arena) {
  const Arrangement arrangement{stretch, arena.take(stretch.length), arena.take(stretch.length)};
  for (int at = team.lane; at < stretch.length && !job.resumes(); at += team.size) {
    arrangement.nodes[at] = order[at];
    arrangement.positions[at] = at;
  }
  team.sync();
  return arrangement;
}

// Temperatures are in 65536ths of the spacing round the customer that moves, and fall in a line.
struct Cooling {
  int moves;
  int from;
  int to;

  DEVICE int at(int move) const {
    return from + static_cast<int>(static_cast<float>(to - from) / static_cast<float>(moves) *
                                   static_cast<float>(move));
  }
};

// How much worse a move may be: the temperature times -ln(u), with the logarithm taken as a line
// between powers of two.
DEVICE int tolerance(int temperature, int spacing, Bits& bits) {
  const u32 roll = bits.take(14) << 18 | 1u << 17;
  const int zeros = leading_zeros(roll);
  const int minus_log2 = (zeros + 2) * 256 - static_cast<int>(roll << zeros >> 23);
  return static_cast<int>(static_cast<i64>(spacing) * temperature * (minus_log2 * 177) >> 32);
}
