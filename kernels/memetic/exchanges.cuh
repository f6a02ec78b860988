// Lin-Kernighan search with 3-opt steps, in the manner of Helsgaun (2000), on a ring of tags.
//
// As in that literature, a step cuts the legs (t1, t2), (t3, t4) and (t5, t6) and adds (t2, t3),
// (t4, t5) and (t6, t1). With asymmetric times the ring is read against the direction of travel,
// so that every added leg leaves t2 or t4, and only the step that reverses nothing is used.
#pragma once
#include "common/random.cuh"
#include "memetic/ring.cuh"

// The most 3-opt steps in a chain. It sizes arrays, so it cannot be a parameter.
inline constexpr int kDeepestChain = 5;

template <class Times>
class Exchanges {
 public:
  DEVICE Exchanges(Team team, const Problem& problem, const Subpath& subpath, const int* order,
                   bool sweep, u32 roll, Job job, Arena& arena)
      : times_(problem),
        symmetric_(problem.symmetric),
        size_(subpath.length - subpath.whole),
        sealed_(subpath.whole ? -1 : size_ - 1),
        nodes_(arena.take(size_)),
        links_(arena.take(size_ * kLinks)),
        link_times_(arena.take(size_ * kLinks)),
        ring_(team, size_, job, arena),
        agenda_(team, size_, sweep, below(roll, size_), job, arena),
        paused_(arena.take<Paused>(1)) {
    if (job.resumes()) {
      ring_.resume(paused_->ring);
      agenda_.resume(paused_->agenda);
      steps_ = paused_->steps;
      kicks_ = paused_->kicks;
      return;
    }
    for (int tag = team.lane; tag < size_; tag += team.size) nodes_[tag] = order[tag];
    team.sync();
    ring_.turn();
  }

  // Before the search, gives each tag its links: the first that the subpath holds of so many
  // `candidates`, whose tags `candidate(node, rank)` gives.
  template <class Candidate>
  DEVICE void link(Team team, const Subpath& subpath, int candidates, Candidate candidate) const {
    for (int tag = team.lane; tag < size_; tag += team.size) {
      int *const links = links_ + tag * kLinks, *const times = link_times_ + tag * kLinks;
      int kept = 0;
      for (int rank = 0; rank < candidates && kept < kLinks; ++rank) {
        const int other = candidate(nodes_[tag], rank);
        if (other == tag || !subpath.holds(other)) continue;
        // The search stops at the first link that is too long, so they must be in order.
        const int length = time(tag, other);
        int at = kept++;
        for (; at && times[at - 1] > length; --at)
          links[at] = links[at - 1], times[at] = times[at - 1];
        links[at] = other, times[at] = length;
      }
      for (; kept < kLinks; ++kept) links[kept] = -1;
    }
    team.sync();
  }

  DEVICE int steps_taken() const { return steps_; }

  // Keeps in the scratch memory what a job that resumes will need.
  DEVICE void pause(Team team) const {
    team.sync();
    if (team.lane == 0) *paused_ = {ring_.mark(), agenda_.mark(), steps_, kicks_};
  }

  // Improves the tour until the agenda is empty or `limit` steps are taken. Returns the gain.
  // From `pause` steps on it starts nothing new, and leaves the agenda as it is.
  DEVICE i64 descend(Team team, int limit, bool keep_journal, int pause = 0x7fffffff) {
    i64 gain = 0;
    while (!agenda_.empty() && steps_ < pause) {
      const int tag = agenda_.take(team);
      if (!keep_journal) ring_.forget();
      for (int side = 0; side <= symmetric_ && steps_ < limit && ring_.has_room(3 * kDeepestChain);
           ++side) {
        if (side) ring_.turn();
        const i64 found = chain(team, tag);
        gain += found;
        if (found) break;
      }
    }
    return gain;
  }

  // A double bridge between nearby nodes, then a descent. Both are undone if the tour grew.
  DEVICE void kick(Team team, Stream stream, int hops, int limit) {
    int cuts[4];
    if (!choose_cuts(Stream{stream.at(++kicks_)}, hops, cuts)) return;
    int heads[4];
    i64 gain = 0;
    for (int index = 0; index < 4; ++index) heads[index] = ring_.next(cuts[index]);
    for (int index = 0; index < 4; ++index) {
      if (is_sealed(cuts[index], heads[index])) return;
      gain += time(heads[index], cuts[index]) - time(heads[index ^ 2], cuts[index]);
    }
    ring_.forget();
    const Ring::Mark start = ring_.mark();
    ring_.reverse(team, heads[0], cuts[3]);
    for (int index = 0; index < 3; ++index) ring_.reverse(team, cuts[index + 1], heads[index]);
    for (int index = 0; index < 8; ++index)
      agenda_.add(team, index % 2 ? heads[index / 2] : cuts[index / 2]);
    if (gain + descend(team, limit, true) < 0) ring_.rewind(team, start);
  }

  DEVICE void write(Team team, const Subpath& subpath, int* order) {
    const bool along = subpath.whole ? false : ring_.previous(0) == sealed_;
    if (!along) ring_.turn();
    for (int at = subpath.first + team.lane; at <= subpath.last; at += team.size)
      order[at] = nodes_[ring_.ahead(0, at)];
  }

 private:
  enum Form { kTwoOpt, kTwoReversals, kSwapPieces, kReverseBoth };

  struct Paused {
    Ring::Mark ring;
    Agenda::Mark agenda;
    int steps;
    int kicks;
  };

  struct Step {
    int t3, t4, t5, t6;
    Form form;
  };

  // A step's merit: one that shortens the closed tour beats all others; then the gain; then the
  // choice of t3, t5 and form, which the low bits record.
  static constexpr i64 kShortens = 1LL << 60;
  DEVICE static i64 merit(i64 gain, int first, int second, Form form) {
    return gain << 8 | first << 5 | second << 2 | form;
  }

  DEVICE int time(int from, int to) const { return times_.truck(nodes_[from], nodes_[to]); }
  // The leg that closes a subpath into a ring must stay.
  DEVICE bool is_sealed(int one, int other) const {
    return one + other == sealed_ && (one == 0 || other == 0);
  }

  DEVICE bool was_added(int one, int other, int depth) const {
    bool found = false;
    for (int index = 0; index < 2 * depth; ++index) found |= added_[index] == leg_code(one, other);
    return found;
  }
  DEVICE static int leg_code(int one, int other) {
    return lesser(one, other) << 15 | greater(one, other);
  }

  DEVICE Step step_of(int t2, int first, int second, Form form) const {
    Step step{links_[t2 * kLinks + first], 0, 0, 0, form};
    step.t4 = form <= kTwoReversals ? ring_.previous(step.t3) : ring_.next(step.t3);
    step.t5 = form == kTwoOpt ? step.t3 : links_[step.t4 * kLinks + second];
    const bool onward = form == kTwoReversals ? ring_.steps(t2, step.t5) < ring_.steps(t2, step.t3)
                                              : form == kSwapPieces;
    step.t6 = form == kTwoOpt ? step.t4 : onward ? ring_.next(step.t5) : ring_.previous(step.t5);
    return step;
  }

  // The merit of the best step. A thread tries one choice of t3 and t5 at a time.
  DEVICE i64 best_merit(Team team, int t1, int t2, i64 gain, int depth) const {
    constexpr int kAcross = Team::size < kLinks ? Team::size : kLinks;
    i64 best = 0;
    for (int first = team.lane / kAcross; first < kLinks; first += team.size / kAcross) {
      const int t3 = links_[t2 * kLinks + first];
      if (t3 < 0 || gain <= link_times_[t2 * kLinks + first]) break;
      const int reach = ring_.steps(t2, t3);
      if (t3 == t1 || (symmetric_ && reach == 1)) continue;
      for (int onward = !symmetric_; onward < 2; ++onward) {
        const int t4 = onward ? ring_.next(t3) : ring_.previous(t3);
        if (t4 == t1 || is_sealed(t3, t4) || was_added(t3, t4, depth)) continue;
        const i64 opened = gain - link_times_[t2 * kLinks + first] + time(t4, t3);
        if (!onward && opened > time(t4, t1))
          best = greater(best, kShortens | merit(opened - time(t4, t1), first, 0, kTwoOpt));
        for (int second = team.lane % kAcross; second < kLinks; second += kAcross) {
          const int t5 = links_[t4 * kLinks + second];
          if (t5 < 0 || opened <= link_times_[t4 * kLinks + second]) break;
          const int place = ring_.steps(t2, t5);
          const auto offer = [&](int t6, Form form) {
            if (is_sealed(t5, t6)) return;
            const i64 total = opened - link_times_[t4 * kLinks + second] + time(t6, t5);
            const i64 closed = total - time(t6, t1);
            const i64 value = closed > 0 ? kShortens | merit(closed, first, second, form)
                                         : merit(total, first, second, form);
            if (value > best && !was_added(t5, t6, depth)) best = value;
          };
          if (!onward) {
            if (t5 != t1 && t5 != t3 && place != reach - 2)
              offer(place < reach ? ring_.next(t5) : ring_.previous(t5), kTwoReversals);
          } else if (place < reach) {
            offer(ring_.next(t5), kSwapPieces);
            if (symmetric_ && place) offer(ring_.previous(t5), kReverseBoth);
          }
        }
      }
    }
    return team.most(best);
  }

  DEVICE void make(Team team, int t2, const Step& step) {
    ring_.reverse(team, t2,
                  step.form <= kTwoReversals ? step.t4
                  : step.form == kSwapPieces ? step.t3
                                             : step.t6);
    if (step.form == kTwoReversals) ring_.reverse(team, step.t4, step.t6);
    if (step.form == kSwapPieces) ring_.reverse(team, step.t3, step.t6);
    if (step.form >= kSwapPieces)
      ring_.reverse(team, step.t5, step.form == kSwapPieces ? t2 : step.t3);
  }

  // Cuts the leg after t1 and makes the best steps until the tour is shorter. Returns the gain, or
  // 0 with the tour as it was.
  DEVICE_CALL i64 chain(Team team, int t1) {
    int t2 = ring_.next(t1);
    if (is_sealed(t1, t2)) return 0;
    const Ring::Mark start = ring_.mark();
    int touched[5 * kDeepestChain];
    i64 gain = time(t2, t1);
    for (int depth = 0; depth < kDeepestChain; ++depth) {
      ++steps_;
      const i64 best = best_merit(team, t1, t2, gain, depth);
      if (best == 0 || (best < kShortens && depth + 1 == kDeepestChain)) break;
      const Step step = step_of(t2, best >> 5 & 7, best >> 2 & 7, static_cast<Form>(best & 3));
      make(team, t2, step);
      const int ends[5] = {t2, step.t3, step.t4, step.t5, step.t6};
      for (int index = 0; index < 5; ++index) touched[5 * depth + index] = ends[index];
      gain = (best & ~kShortens) >> 8;
      if (best >= kShortens) {
        agenda_.add(team, t1);
        for (int index = 0; index < 5 * (depth + 1); ++index) agenda_.add(team, touched[index]);
        return gain;
      }
      added_[2 * depth] = leg_code(t2, step.t3);
      added_[2 * depth + 1] = leg_code(step.t4, step.t5);
      t2 = step.t6;
    }
    ring_.rewind(team, start);
    return 0;
  }

  // Four different tags in ring order, met on a random walk along links and legs.
  DEVICE bool choose_cuts(Stream stream, int hops, int* cuts) {
    ++steps_;
    int tag = Bits{stream.at(0)}.pick(size_);
    for (int index = 0; index < 4; ++index) {
      Bits bits{stream.at(index + 1)};
      for (int hop = 0; index && hop < hops; ++hop) {
        const int link = links_[tag * kLinks + bits.take(3)];
        tag = link < 0 ? ring_.next(tag) : link;
      }
      tag = ring_.ahead(tag, bits.take(4) % size_);
      int place = index;
      for (; place > 1 && ring_.steps(cuts[0], cuts[place - 1]) > ring_.steps(cuts[0], tag);
           --place)
        cuts[place] = cuts[place - 1];
      cuts[place] = tag;
    }
    return cuts[0] != cuts[1] && cuts[1] != cuts[2] && cuts[2] != cuts[3];
  }

  const Times times_;
  const int symmetric_, size_, sealed_;
  int *nodes_, *links_, *link_times_;
  Ring ring_;
  Agenda agenda_;
  Paused* paused_;
  int added_[2 * kDeepestChain];
  int steps_ = 0, kicks_ = 0;
};
