// The labels of an order from both of its ends, kept up to date as moves are made.
//
// A reading reads the order forward or mirrored, and times its legs along or against that reading.
// Symmetric times need two readings; others need all four, so that a reversed piece has labels too.
#pragma once
#include "memetic/moves.cuh"

// The annealing considers sorties that span at most this many positions.
inline constexpr int kSpan = 16;
// How many labels in a row must differ from the old ones by a constant for the rest to do so too.
inline constexpr int kSettled = 2;

template <class Times>
class OrderLabels {
 public:
  // `labels` holds two rows of stretch.length for each reading: its labels, and a draft.
  DEVICE OrderLabels(const Problem& problem, const Arrangement& order, Label* labels)
      : problem_(problem),
        order_(order),
        labels_(labels),
        length_(order.stretch.length),
        count_(problem.symmetric ? 2 : 4) {}

  // The path that arrives at `at`, and the one that leaves it, for a truck going either way.
  DEVICE Prefix arriving(int at, bool reversed) const {
    return prefix(reading_of(reversed, false), at);
  }
  DEVICE Prefix leaving(int at, bool reversed) const {
    return prefix(reading_of(!reversed, true), at);
  }

  DEVICE i64 makespan(bool reversed = false) const { return total(reading_of(false, reversed)); }

  DEVICE void rebuild(Team team) const {
    for (int reading = 0; reading < count_; ++reading) {
      Label* labels = labels_of(reading);
      store(team, labels, first_label(order_.nodes[index_of(reading, 0)], bonus_of(reading)));
      for (int index = 1; index < length_; ++index) {
        append(team, reading, labels, index, order_.nodes[index_of(reading, index)]);
      }
    }
  }

  // Makes the move unless it really costs more than `allowed`.
  DEVICE void try_move(Team team, const Move& move, int allowed) const {
    Draft drafts[4];
    for (int reading = 0; reading < count_; ++reading) {
      drafts[reading] = draft(team, reading, move);
      if (reading == 0 && drafts[0].drive - drafts[0].gain > allowed) return;
    }
    for (int reading = 0; reading < count_; ++reading) commit(team, reading, drafts[reading]);
    for (int at = move.before + 1 + team.lane; at < move.after; at += team.size)
      order_.place(at, labels_[at].node);
    team.sync();
    // A draft stops where its labels seem to have settled. If a long sortie proves that wrong,
    // the two ends disagree on the makespan.
    const bool agree = total(0) == total(1) && (count_ == 2 || total(2) == total(3));
    team.sync();
    if (!agree) rebuild(team);
  }

 private:
  // New labels for the indices [begin, end); later ones shift by `drive` and `gain`.
  struct Draft {
    int begin;
    int end;
    i64 drive;
    i64 gain;
  };

  // Odd readings are mirrored. OrderLabels 0 and 1 follow the order's direction of travel; 2 and 3
  // oppose it.
  DEVICE int reading_of(bool mirrored, bool backward) const {
    return (mirrored + 2 * (mirrored != backward)) & (count_ - 1);
  }
  DEVICE static bool is_backward(int reading) { return (reading ^ reading >> 1) & 1; }
  DEVICE Label* labels_of(int reading) const { return labels_ + reading * length_; }
  DEVICE int index_of(int reading, int at) const { return reading & 1 ? length_ - 1 - at : at; }
  DEVICE int bonus_of(int reading) const { return reading & 1 ? 0 : order_.stretch.bonus; }

  DEVICE Prefix prefix(int reading, int at) const {
    const int index = index_of(reading, at);
    return {labels_of(reading) + index, lesser(index, kSpan - 1), bonus_of(reading)};
  }

  DEVICE i64 total(int reading) const {
    const Label& last = labels_of(reading)[length_ - 1];
    return last.drive - last.gain;
  }

  DEVICE static void store(Team team, Label* target, const Label& label) {
    if (team.lane == 0) *target = label;
    team.sync();
  }

  DEVICE static void shift(Team team, const Label* source, int count, i64 drive, i64 gain,
                           Label* target) {
    for (int index = team.lane; index < count; index += team.size)
      shift_label(source[index], drive, gain, target[index]);
    team.sync();
  }

  DEVICE void append(Team team, int reading, Label* labels, int index, int node) const {
    const Prefix before{labels + index - 1, lesser(index, kSpan) - 1, bonus_of(reading)};
    // A mirrored reading meets the free launch at its far end.
    const int bonus = reading & 1 && index == length_ - 1 ? order_.stretch.bonus : 0;
    Label label = extend(team, problem_, Times(problem_, is_backward(reading)), before, node,
                         before.carried() - bonus);
    label.gain += bonus;
    store(team, labels + index, label);
  }

  DEVICE_CALL Draft draft(Team team, int reading, const Move& move) const {
    const bool mirrored = reading & 1;
    Label* labels = labels_of(count_ + reading);
    Draft result{index_of(reading, mirrored ? move.after : move.before) + 1, 0, 0, 0};
    const int context = lesser(result.begin, kSpan);
    shift(team, labels_of(reading) + result.begin - context, context, 0, 0,
          labels + result.begin - context);
    int next = result.begin;
    for (int number = 0; number <= move.count; ++number) {
      const bool rest = number == move.count;
      const Label* old = labels_of(reading) + next;
      int length = length_ - next;
      if (!rest) {
        const Piece piece = move.pieces[mirrored ? move.count - 1 - number : number];
        const int source = reading_of(mirrored != piece.reversed(), is_backward(reading));
        old = labels_of(source) + index_of(source, mirrored ? piece.to : piece.from);
        length = piece.length();
      }
      // Away from the cuts, the new labels are the old ones plus a constant.
      int done = 0;
      for (int settled = 0; done < length && settled < kSettled; ++done, ++next) {
        append(team, reading, labels, next, old[done].node);
        const i64 gain = labels[next].gain - old[done].gain;
        const bool same =
            done > 1 && gain == result.gain && labels[next].open - old[done].open == gain;
        settled = same ? settled + 1 : 0;
        result.gain = gain;
        result.drive = labels[next].drive - old[done].drive;
      }
      if (rest) break;
      shift(team, old + done, length - done, result.drive, result.gain, labels + next);
      next += length - done;
    }
    result.end = next;
    return result;
  }

  DEVICE void commit(Team team, int reading, const Draft& change) const {
    Label* labels = labels_of(reading);
    team.sync();
    shift(team, labels_of(count_ + reading) + change.begin, change.end - change.begin, 0, 0,
          labels + change.begin);
    shift(team, labels + change.end, length_ - change.end, change.drive, change.gain,
          labels + change.end);
  }

  const Problem& problem_;
  Arrangement order_;
  Label* labels_;
  int length_;
  int count_;
};
