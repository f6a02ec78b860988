// The labels of an order from both of its ends, kept up to date as moves are made.
//
// A view reads the order forward or mirrored, and times its legs along or against that reading.
// Symmetric times need two views; others need all four, so that a reversed piece has labels too.
#pragma once
#include "routing/moves.cuh"

// The annealing considers sorties that span at most this many positions.
inline constexpr int kSpan = 16;
// How many labels in a row must differ from the old ones by a constant for the rest to do so too.
inline constexpr int kSettled = 2;

template <class Times>
class Views {
 public:
  // `labels` holds two rows of stretch.length for each view: its labels, and a draft.
  DEVICE Views(const Problem& problem, const Arrangement& order, Label* labels)
      : problem_(problem),
        order_(order),
        labels_(labels),
        length_(order.stretch.length),
        count_(problem.symmetric ? 2 : 4) {}

  // The path that arrives at `at`, and the one that leaves it, for a truck going either way.
  DEVICE Tail arriving(int at, bool reversed) const { return tail(view_of(reversed, false), at); }
  DEVICE Tail leaving(int at, bool reversed) const { return tail(view_of(!reversed, true), at); }

  DEVICE i64 makespan(bool reversed = false) const { return total(view_of(false, reversed)); }

  DEVICE void rebuild(Team team) const {
    for (int view = 0; view < count_; ++view) {
      Label* labels = labels_of(view);
      store(team, labels, first_label(order_.nodes[index_of(view, 0)], bonus_of(view)));
      for (int index = 1; index < length_; ++index) {
        append(team, view, labels, index, order_.nodes[index_of(view, index)]);
      }
    }
  }

  // Makes the move unless it really costs more than `allowed`.
  DEVICE void try_move(Team team, const Move& move, int allowed) const {
    Draft drafts[4];
    for (int view = 0; view < count_; ++view) {
      drafts[view] = draft(team, view, move);
      if (view == 0 && drafts[0].drive - drafts[0].gain > allowed) return;
    }
    for (int view = 0; view < count_; ++view) commit(team, view, drafts[view]);
    for (int at = move.before + 1 + team.rank; at < move.after; at += team.size)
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

  // Odd views are mirrored. Views 0 and 1 follow the order's direction of travel; 2 and 3 oppose
  // it.
  DEVICE int view_of(bool mirrored, bool backward) const {
    return (mirrored + 2 * (mirrored != backward)) & (count_ - 1);
  }
  DEVICE static bool is_backward(int view) { return (view ^ view >> 1) & 1; }
  DEVICE Label* labels_of(int view) const { return labels_ + view * length_; }
  DEVICE int index_of(int view, int at) const { return view & 1 ? length_ - 1 - at : at; }
  DEVICE int bonus_of(int view) const { return view & 1 ? 0 : order_.stretch.bonus; }

  DEVICE Tail tail(int view, int at) const {
    const int index = index_of(view, at);
    return {labels_of(view) + index, lesser(index, kSpan - 1), bonus_of(view)};
  }

  DEVICE i64 total(int view) const {
    const Label& last = labels_of(view)[length_ - 1];
    return last.drive - last.gain;
  }

  DEVICE static void store(Team team, Label* target, const Label& label) {
    if (team.rank == 0) *target = label;
    team.sync();
  }

  DEVICE static void shift(Team team, const Label* source, int count, i64 drive, i64 gain,
                           Label* target) {
    for (int index = team.rank; index < count; index += team.size)
      shift_label(source[index], drive, gain, target[index]);
    team.sync();
  }

  DEVICE void append(Team team, int view, Label* labels, int index, int node) const {
    const Tail before{labels + index - 1, lesser(index, kSpan) - 1, bonus_of(view)};
    // A mirrored view meets the free launch at its far end.
    const int bonus = view & 1 && index == length_ - 1 ? order_.stretch.bonus : 0;
    Label label = extend(team, problem_, Times(problem_, is_backward(view)), before, node,
                         before.carried() - bonus);
    label.gain += bonus;
    store(team, labels + index, label);
  }

  DEVICE_CALL Draft draft(Team team, int view, const Move& move) const {
    const bool mirrored = view & 1;
    Label* labels = labels_of(count_ + view);
    Draft result{index_of(view, mirrored ? move.after : move.before) + 1, 0, 0, 0};
    const int context = lesser(result.begin, kSpan);
    shift(team, labels_of(view) + result.begin - context, context, 0, 0,
          labels + result.begin - context);
    int next = result.begin;
    for (int number = 0; number <= move.count; ++number) {
      const bool rest = number == move.count;
      const Label* old = labels_of(view) + next;
      int length = length_ - next;
      if (!rest) {
        const Piece piece = move.pieces[mirrored ? move.count - 1 - number : number];
        const int source = view_of(mirrored != piece.reversed(), is_backward(view));
        old = labels_of(source) + index_of(source, mirrored ? piece.to : piece.from);
        length = piece.length();
      }
      // Away from the cuts, the new labels are the old ones plus a constant.
      int done = 0;
      for (int settled = 0; done < length && settled < kSettled; ++done, ++next) {
        append(team, view, labels, next, old[done].node);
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

  DEVICE void commit(Team team, int view, const Draft& change) const {
    Label* labels = labels_of(view);
    team.sync();
    shift(team, labels_of(count_ + view) + change.begin, change.end - change.begin, 0, 0,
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
