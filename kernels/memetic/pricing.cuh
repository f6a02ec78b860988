// Prices a move in constant time, from the increments on both sides of its cuts.
//
// Far from a cut the best assignment does not change, so a long piece costs what it did, and only
// the joints are worked out: each is a long piece's end, any short pieces, and the next long
// piece's start. Three tests of rising cost weed the moves out: the change in driving time, a bound
// that takes the drone to be never late, and the joints' best sorties.
#pragma once
#include "memetic/moves.cuh"
#include "memetic/readings.cuh"

// A piece of at most this length is split anew as a whole.
inline constexpr int kShortPiece = 3;
inline constexpr int kMostAdded = 3 * kShortPiece;

// What each leg of the order costs as a joint: its time, less what the sorties across it save.
class CutCosts {
 public:
  // Takes 1 number per position, or 4 with asymmetric times.
  template <class Times>
  DEVICE CutCosts(const Readings<Times>& readings, Arena& arena)
      : length_(readings.length),
        costs_(arena.take(readings.count / 2 * length_)),
        turning_(readings.count > 2 ? arena.take<i64>(length_) : nullptr) {}

  DEVICE int operator[](int cut) const { return costs_[cut]; }

  // How much more the positions from `low` to `high` cost in reverse.
  DEVICE i64 of_reversing(int low, int high) const {
    if (!turning_) return 0;
    return turning_[low - 1] - turning_[high] + costs_[low - 1] - costs_[length_ + low - 1];
  }

  template <class Times>
  DEVICE void update(Block block, const Readings<Times>& readings) const {
    for (int reading = 0; reading < readings.count; reading += 2) {
      const Increment *forward = readings[reading], *mirrored = readings[reading + 1];
      int* costs = costs_ + reading / 2 * length_;
      // A cut's saving is what the forward labels gain after it, less what the mirrored ones do.
      sum_from_the_end<int>(
          block,
          [&](int at) {
            return forward[at].gain - (at < length_ - 1 ? mirrored[length_ - 1 - at].gain : 0);
          },
          [&](int at, int saving) { costs[at - 1] = forward[at].leg - saving; });
    }
    if (turning_) {
      const Increment *along = readings[0], *against = readings[2];
      if (block.lane == 0) turning_[length_ - 1] = 0;
      sum_from_the_end<i64>(
          block,
          [&](int at) {
            return against[at].leg - against[at].gain - along[at].leg + along[at].gain;
          },
          [&](int at, i64 excess) { turning_[at - 1] = excess; });
    }
    block.sync();
  }

 private:
  // Calls use(at, sum of term(at), term(at + 1) and so on) for every position but the first.
  template <class Sum, class Term, class Use>
  DEVICE void sum_from_the_end(Block block, Term term, Use use) const {
    const int each = (length_ + block.size - 2) / block.size;
    const int top = length_ - 1 - block.lane * each, bottom = greater(0, top - each);
    Sum sum = 0;
    if (block.size > 1) {
      CROWDED_LOOP
      for (int at = top; at > bottom; --at) sum += term(at);
      sum = block.sum_before(sum);
    }
    CROWDED_LOOP
    for (int at = top; at > bottom; --at) use(at, sum += term(at));
  }

  int length_;
  int* costs_;
  i64* turning_;  // by position: how much more the rest of the order costs against its direction
};

template <class Times>
class Pricing {
 public:
  // `added` is this thread's own room for kMostAdded increments.
  DEVICE Pricing(const Problem& problem, const Readings<Times>& readings, const CutCosts& cuts,
                 Increment* added)
      : problem_(problem), times_(problem), readings_(readings), cuts_(cuts), added_(added) {}

  // How much longer the new legs take the truck than the cut ones.
  DEVICE int detour(const Move& move) const {
    const Increment* order = readings_[0];
    int node = order[move.before].node(), change = -order[move.after].leg;
    UNROLL
    for (int index = 0; index < kMostPieces; ++index) {
      if (index >= move.count) break;
      const Piece piece = move.pieces[index];
      change += times_.truck(node, order[piece.from].node()) - order[piece.low()].leg;
      node = order[piece.to].node();
    }
    return change + times_.truck(node, order[move.after].node());
  }

  // The move's cost if that is at most `allowed`, and else anything more than that.
  DEVICE int cost(const Move& move, int allowed) const {
    Joint joints[kMostPieces + 1];
    int count = 0;
    i64 bound = -cuts_[move.before];
    Trail left = readings_.arriving(move.before, false);
    for (int index = 0; index <= move.count; ++index) {
      Joint& joint = joints[count++];
      joint.left = left;
      joint.first = index;
      Sketch sketch = sketch_of(left);
      for (; index < move.count && move.pieces[index].length() <= kShortPiece; ++index) {
        const Piece piece = move.pieces[index];
        bound += cuts_[piece.low() - 1] - cuts_[piece.high()];
        for (int step = 0; step < piece.length(); ++step) {
          const Increment old = readings_[0][piece.at(step)];
          bound -= old.leg - old.gain;
          sketch = advance(sketch, old.node());
        }
      }
      joint.end = index;
      if (index == move.count) {
        joint.right = readings_.leaving(move.after, false);
      } else {
        const Piece piece = move.pieces[index];
        joint.right = readings_.leaving(piece.from, piece.reversed());
        left = readings_.arriving(piece.to, piece.reversed());
        bound +=
            (piece.reversed() ? cuts_.of_reversing(piece.to, piece.from) : 0) - cuts_[piece.high()];
      }
      bound += close(joint, sketch);
    }
    if (bound > allowed) return allowed + 1;
    int slack = static_cast<int>(lesser<i64>(allowed - bound, 1 << 29));
    for (int number = 0; number < count && slack >= 0; ++number) {
      const Joint& joint = joints[number];
      slack -= joint.gain - best_gain(move, joint, joint.gain - slack - 1);
    }
    return allowed - slack;
  }

 private:
  struct Joint {
    Trail left, right;
    int first, end;  // its short pieces
    int leg;         // the last leg, and the savings of its two ends
    int left_saving, right_saving;
    int gain;  // at most
  };

  // The last two positions of a path, with bounds for gains.
  struct Sketch {
    int previous, node;  // previous is -1 at a path's start
    int leg;
    int drive, previous_gain, gain, open;
  };

  DEVICE static Sketch sketch_of(const Trail& trail) {
    const Increment last = trail[0];
    int open = 0;
    for_each_live(trail, 0, kNoSaving,
                  [&](const Flown& flown) { open = greater(open, flown.gain + flown.saving); });
    return {trail.depth ? trail[1].node() : -1, last.node(), last.leg, 0, -last.gain, 0, open};
  }

  DEVICE int saving_before(const Sketch& sketch, int leg, int node) const {
    if (sketch.previous < 0) return kNoSaving;
    return times_.saving(sketch.previous, sketch.node, node, sketch.leg + leg);
  }

  DEVICE Sketch advance(const Sketch& sketch, int node) const {
    const int leg = times_.truck(sketch.node, node);
    const int gain = greater(sketch.open, sketch.previous_gain + saving_before(sketch, leg, node));
    return {sketch.node, node, leg, sketch.drive + leg, sketch.gain, gain, gain};
  }

  // Returns a lower bound on the joint's cost.
  DEVICE int close(Joint& joint, const Sketch& left) const {
    const Sketch right = sketch_of(joint.right);
    joint.leg = times_.truck(left.node, right.node);
    joint.left_saving = saving_before(left, joint.leg, right.node);
    joint.right_saving = right.previous < 0 ? kNoSaving
                                            : times_.saving(left.node, right.node, right.previous,
                                                            joint.leg + right.leg);
    joint.gain = greater(greater(left.open, left.previous_gain + joint.left_saving),
                         greater(right.open, right.previous_gain + joint.right_saving) + left.gain);
    return left.drive + joint.leg - joint.gain;
  }

  // The joint's gain, or `floor` if it is no more than that.
  DEVICE int best_gain(const Move& move, const Joint& joint, int floor) const {
    LongerTrail left{joint.left, added_, 0, joint.left.depth};
    int gain = 0;
    for (int index = joint.first; index < joint.end; ++index) {
      const Piece piece = move.pieces[index];
      for (int step = 0; step < piece.length(); ++step) {
        const Increment increment =
            increment_for(times_, left, readings_[0][piece.at(step)].node(), aboard(left));
        left.append(increment);
        gain += increment.gain;
      }
    }
    int best = greater(floor - gain, aboard(left));
    best = best_crossing(times_, left, joint.right, joint.leg, joint.left_saving, best);
    return gain + best_crossing(Coarse<Times>(problem_, true), joint.right, left, joint.leg,
                                joint.right_saving, best);
  }

  // The gain of driving on from a trail with the drone aboard.
  DEVICE int aboard(const LongerTrail& trail) const { return trail.depth ? 0 : -readings_.bonus; }

  const Problem& problem_;
  const Coarse<Times> times_;
  const Readings<Times>& readings_;
  const CutCosts& cuts_;
  Increment* added_;
};
