// Prices a move in constant time, from the labels on both sides of its cuts.
//
// Far from a cut the best assignment does not change, so a long piece costs what its labels say,
// and only the joints are worked out: each is a long piece's prefix, any short pieces, and the next
// long piece's head. Three tests of rising cost weed the moves out: the change in driving time, a
// bound that takes the drone to be never late, and the joints' best sorties.
#pragma once
#include "memetic/order_labels.cuh"

// A piece of at most this length is split anew as a whole.
inline constexpr int kShortPiece = 3;
// How many labels before a short piece its sorties may launch from.
inline constexpr int kContext = 10;

template <class Times>
class Pricing {
 public:
  DEVICE Pricing(const Problem& problem, const Arrangement& order, const OrderLabels<Times>& labels)
      : problem_(problem), times_(problem), nodes_(order.nodes), labels_(labels) {}

  // How much longer the new legs take the truck than the cut ones.
  DEVICE i64 detour(const Move& move) const {
    const Label* labels = labels_.arriving(0, false).last;
    i64 change = labels[move.before].drive - labels[move.after].drive;
    int node = nodes_[move.before];
    for (int index = 0; index < move.count; ++index) {
      const Piece piece = move.pieces[index];
      const i64 inside = labels[piece.to].drive - labels[piece.from].drive;
      change += times_.truck(node, nodes_[piece.from]) + greater(inside, -inside);
      node = nodes_[piece.to];
    }
    return change + times_.truck(node, nodes_[move.after]);
  }

  // A lower bound on the move's cost. It must come before affordable().
  DEVICE i64 bound(const Move& move) {
    i64 change = -labels_.makespan();
    joints_ = 0;
    Prefix left = labels_.arriving(move.before, false);
    for (int index = 0; index <= move.count; ++index) {
      Joint& joint = joint_[joints_++];
      joint.left = left;
      joint.first = index;
      Sketch sketch = sketch_of(left);
      for (; index < move.count && move.pieces[index].length() <= kShortPiece; ++index) {
        const Piece piece = move.pieces[index];
        for (int step = 0; step < piece.length(); ++step)
          sketch = advance(sketch, nodes_[piece.at(step)]);
      }
      joint.end = index;
      if (index == move.count) {
        joint.right = labels_.leaving(move.after, false);
      } else {
        const Piece piece = move.pieces[index];
        joint.right = labels_.leaving(piece.from, piece.reversed());
        left = labels_.arriving(piece.to, piece.reversed());
        change -= labels_.makespan(piece.reversed());
      }
      close(joint, sketch);
      change += joint.drive - joint.gain;
    }
    return change;
  }

  // Whether the move costs at most `slack` more than its bound.
  DEVICE bool affordable(const Move& move, i64 slack) const {
    for (int number = 0; number < joints_ && slack >= 0; ++number) {
      const Joint& joint = joint_[number];
      slack -= joint.gain - best_gain(move, joint, joint.gain - slack - 1);
    }
    return slack >= 0;
  }

 private:
  struct Joint {
    Prefix left, right;
    int first, end;  // its short pieces
    int leg;         // the last leg, and the savings of its two ends
    int left_saving, right_saving;
    i64 drive;
    i64 gain;  // at most
  };

  // The last two positions of a path, with bounds for gains.
  struct Sketch {
    int previous, node;  // previous is -1 at a path's start
    int leg;
    i64 drive, previous_gain, gain, open;
  };

  DEVICE static Sketch sketch_of(const Prefix& prefix) {
    const Label &last = *prefix.last, &previous = prefix.last[prefix.depth ? -1 : 0];
    return {prefix.depth ? previous.node : -1,
            last.node,
            static_cast<int>(last.drive - previous.drive),
            last.drive,
            prefix.ceiling(previous),
            prefix.ceiling(last),
            greater(last.open, prefix.ceiling(last))};
  }

  DEVICE int saving_before(const Sketch& sketch, int leg, int node) const {
    if (sketch.previous < 0) return kNoSaving;
    return saving_of(problem_, times_, sketch.previous, sketch.node, node, sketch.leg + leg);
  }

  DEVICE Sketch advance(const Sketch& sketch, int node) const {
    const int leg = times_.truck(sketch.node, node);
    const i64 gain = greater(sketch.open, sketch.previous_gain + saving_before(sketch, leg, node));
    return {sketch.node, node, leg, sketch.drive + leg, sketch.gain, gain, gain};
  }

  DEVICE void close(Joint& joint, const Sketch& left) const {
    const Sketch right = sketch_of(joint.right);
    joint.leg = times_.truck(left.node, right.node);
    joint.left_saving = saving_before(left, joint.leg, right.node);
    joint.right_saving = right.previous < 0 ? kNoSaving
                                            : saving_of(problem_, times_, left.node, right.node,
                                                        right.previous, joint.leg + right.leg);
    joint.drive = left.drive + joint.leg + right.drive;
    joint.gain = greater(greater(left.open, left.previous_gain + joint.left_saving) + right.gain,
                         greater(right.open, right.previous_gain + joint.right_saving) + left.gain);
  }

  // The joint's gain, or `floor` if it is no more than that.
  DEVICE i64 best_gain(const Move& move, const Joint& joint, i64 floor) const {
    Label window[kContext + 3 * kShortPiece];
    Prefix left = joint.left;
    if (joint.first < joint.end) {
      left.depth = lesser(left.depth, kContext - 1);
      Label* last = window + left.depth;
      for (int index = 0; index <= left.depth; ++index)
        window[index] = left.last[index - left.depth];
      left.last = last;
      for (int index = joint.first; index < joint.end; ++index) {
        const Piece piece = move.pieces[index];
        for (int step = 0; step < piece.length(); ++step) {
          *++last = extend(Solo{}, problem_, times_, left, nodes_[piece.at(step)], left.carried());
          left.last = last;
          ++left.depth;
        }
      }
    }
    i64 best = greater(floor, left.carried() + joint.right.carried());
    best = best_crossing(problem_, times_, left, joint.right, joint.leg, joint.left_saving, best);
    return best_crossing(problem_, Times(problem_, true), joint.right, left, joint.leg,
                         joint.right_saving, best);
  }

  const Problem& problem_;
  const Times times_;
  const int* nodes_;
  const OrderLabels<Times>& labels_;
  Joint joint_[4];
  int joints_;
};
