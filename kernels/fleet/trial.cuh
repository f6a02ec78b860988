// One round's changes to a subproblem: drafts of the routes that it touches, and the customers that
// it has taken out. A round that is not accepted leaves nothing to undo.
#pragma once
#include "common/random.cuh"
#include "fleet/parameters.cuh"
#include "fleet/subproblem.cuh"

namespace fleet {

inline constexpr int kMostRemoved = 40, kMostDrafts = 14, kMostOtherRoutes = 4;
inline constexpr int kMostLaunches = 64, kMostListed = 32, kMostOffers = 8;
inline constexpr float kNoPrice = 1e30f;

// A customer that waits to be put back.
struct Pending {
  int node : 29;
  u32 by_truck_only : 1;
  u32 was_unserved : 1;
  u32 stays_unserved : 1;
};

// Where a sortie may start: after an event of the route in a slot (see Trial::route_in).
struct alignas(4) Launch {
  short slot, after;
};

// A draft's share of the objective, and how many of its first and last events have not changed.
struct Edits {
  float value;
  short head, tail;
};

// Where a finished draft differs from its route: the route's first `head` and last `tail` events
// stay, and the draft's `length` events from `first` on go between them. All are whole stops.
struct Change {
  short head, tail, first, length;
};

struct RuinMemory {
  Pending removed[kMostRemoved + 1];
  int keys[kMostRemoved + 1];  // that sort them into the queue
};

struct InsertionMemory {
  Launch launches[kMostLaunches];
  short slots[kMostDrafts + kNeighbours + kMostOtherRoutes + kMostOffers + 2];  // see Shortlist
  u32 stretches[64];
};

// What a team keeps on the chip. The annealing has no registers to spare for any of it.
struct TrialState {
  Route drafts[kMostDrafts];
  Edits edits[kMostDrafts];
  Forgone forgone;  // more than before. A customer in the queue counts as served.
  Stream stream;    // of the round's Dice
  int* memory;      // for the next draft's events
  int count;        // of the drafts
  int pending;      // in the queue
  float change;     // of the objective, but for what is forgone
  int tried;        // the place in the list of the waiting customer that it tries, or -1
  int newcomer;     // that customer
  int lost;         // the customer that it could not place, or 0
  int accepted;     // a bit for each draft that is to replace its route
  int outdated;     // and for each of those whose route another trial has changed since
  float allowed;    // the most that the change may be
  Pending queue[kMostRemoved + 1];
  // The phases of a round share their memory. Twelve states then fit in 32 KiB, and leave the rest
  // to the cache.
  union {
    RuinMemory ruin;
    InsertionMemory insertion;
    Change changes[kMostDrafts];
  };
};

// A round's own random numbers. Every lane draws them all.
struct Dice {
  const Stream& stream;
  u32 draws = 0;

  DEVICE u64 word() { return stream.at(++draws); }
  DEVICE int random(int bound) { return below(static_cast<u32>(word()), bound); }
  DEVICE float fraction() { return random(1 << 16) * 0x1p-16f; }
  DEVICE bool chance(float share) { return share > 0 && fraction() < share; }
  // -ln of a uniform number, within 0.06. Libraries differ between targets.
  DEVICE float exponential() {
    const u32 bits = static_cast<u32>(word()) | 1;
    const int zeros = leading_zeros(bits);
    return 0.693f * (zeros + 2 - static_cast<int>(bits << zeros >> 16) * 0x1p-15f);
  }
};

template <class Times>
struct Trial {
  Team team;
  Subproblem<Times> subproblem;
  TrialState& state;

  // On an event that is about to be erased.
  static constexpr int kMarked = 1 << 30;

  DEVICE const Model<Times>& model() const { return subproblem.model; }
  DEVICE const Weights& weights() const { return subproblem.ledger().weights; }

  // What the round has added to the objective so far.
  DEVICE float change() const {
    return model().kMixed ? state.change + weights().value_of(state.forgone) : state.change;
  }
  // What it costs to leave a customer unserved.
  DEVICE float worth_of(int node) const {
    const Request& request = model().fleet.requests[node];
    if (!model().is_optional(node)) return kNoPrice;
    return weights().value_of(Forgone{request.prize, request.priority});
  }
  DEVICE float entry_price(const Route& route, int node) const {
    return weights().entry_price(route, model().least_overload(route, node));
  }

  // The first slots are the drafts, and the others the subproblem's own routes.
  DEVICE const Route& route_in(int slot) const {
    return (slot < kMostDrafts ? state.drafts : subproblem.routes() - kMostDrafts)[slot];
  }
  DEVICE int slot_of(int number) const {
    const int count = state.count;
    const int slot =
        first_where(team, 0, count, [&](int at) { return state.drafts[at].number == number; });
    return slot < count ? slot : kMostDrafts + number;
  }

  // Gives a route new memory, for so many events and for all that a round may add.
  DEVICE void allot(Route& route, int events) const {
    route.fields = state.memory;
    route.room = room_for(events + (kMostRemoved + 1) * (model().drones() ? 2 : 1));
    state.memory += route.room * model().fields().after;
  }

  // Returns the draft of the route in a slot, and makes one if there is none.
  DEVICE Route& draft_of(int slot) const {
    if (slot < kMostDrafts) return state.drafts[slot];
    const Route& route = route_in(slot);
    Route& draft = state.drafts[state.count];
    alone(team, [&] {
      const short whole = route.count;
      draft = route, state.edits[state.count++] = {weights().value_of(route), whole, whole};
      allot(draft, route.count);
    });
    move_events(team, model().fields(), route, 0, draft, 0, route.count);
    return draft;
  }

  // Notes that the events from `first` to `last` have changed. One lane does it.
  DEVICE void note_edit(const Route& draft, int first, int last) const {
    Edits& edits = state.edits[&draft - state.drafts];
    edits.head = lesser<int>(edits.head, first);
    edits.tail = lesser<int>(edits.tail, draft.count - 1 - last);
  }

  // After the events from `first` to `last` have changed.
  DEVICE void revalue(Route& draft, int first, int last) const {
    model().relabel(team, draft, first, last);
    alone(team, [&] {
      const float value = weights().value_of(draft);
      float& known = state.edits[&draft - state.drafts].value;
      state.change += value - known, known = value;
      note_edit(draft, first, last);
    });
  }

  // Works a draft out again from its events.
  DEVICE void survey(Route& draft) const {
    model().survey(team, draft);
    alone(team, [&] { note_edit(draft, 1, draft.count - 1); });
  }

  // After a ruin.
  DEVICE void revalue_all() const {
    for (int slot = 0; slot < state.count; ++slot) {
      Route& draft = state.drafts[slot];
      const int first = state.edits[slot].head, last = draft.count - 1 - state.edits[slot].tail;
      if (first <= last) revalue(draft, first, last);
    }
  }

  DEVICE int room() const { return kMostRemoved - state.pending; }

  // One lane marks the customers that leave a draft, and widens `marked` to their events.
  struct Range {
    int first = kHorizon, last = 0;
  };
  DEVICE void mark_event(Route& draft, int at, Range& marked) const {
    draft[kEvent][at] |= kMarked;
    if (model().kTimed) draft.time_warp -= draft[kTimeWarp][at];
    marked = {lesser(marked.first, at), greater(marked.last, at)};
  }
  DEVICE void mark_sortie(Route& draft, int launch, Range& marked) const {
    const int node = node_of(draft[kEvent][launch]), recovery = draft[kPartner][launch];
    draft.travel -= model().flying_cost(model().fly(draft[kPlace][launch], node),
                                        model().fly(node, draft[kPlace][recovery]));
    model().add_aloft(draft, launch, recovery, -1), model().add_customer(draft, node, -1);
    mark_event(draft, launch, marked), mark_event(draft, recovery, marked);
    state.ruin.removed[state.pending++] = {node, false};
  }
  // A stop takes its sorties with it, and stays if it has too many.
  DEVICE void mark_customer(Route& draft, int at, Range& marked) const {
    const bool driven = draft.kind(at) == kArrive;
    int delivery = 0;
    if (model().drones()) {
      for (int task = at + driven; driven ? draft.kind(task) != kArrive : task == at; ++task) {
        if (draft[kEvent][task] & kMarked) continue;
        if (draft.kind(task) == kDeliver)
          delivery = task;
        else if (room() > 0)
          mark_sortie(draft, lesser(task, draft[kPartner][task]), marked);
      }
    }
    if (!driven || room() <= 0) return;
    const int node = node_of(draft[kEvent][at]);
    model().add_driving(draft, -draft[kLead][at]), model().add_customer(draft, node, -1);
    mark_event(draft, at, marked);
    if (delivery) mark_event(draft, delivery, marked);
    state.ruin.removed[state.pending++] = {node, true};
  }

  // Erases the marked events, run by run. Only the first lane's `marked` counts.
  DEVICE void erase(Route& draft, Range marked) const {
    const int first = team.from(0, marked.first);
    for (int after = team.from(0, marked.last) + 1; after > first;) {
      const int* const events = draft[kEvent];
      int at = after;
      while (events[at - 1] & kMarked) --at;
      shift_events(team, model().fields(), draft, after, at - after);
      alone(team, [&] {
        if (draft.kind(at) == kArrive) model().set_leg(draft, at);
        note_edit(draft, at, at);
      });
      for (after = at; after > first && !(events[after - 1] & kMarked);) --after;
    }
  }

  // Whether a draft is its route over again.
  DEVICE bool unchanged(const Route& draft) const {
    const Route& route = subproblem.routes()[draft.number];
    if (draft.travel != route.travel || draft.count != route.count) return false;
    const int *const ours = draft[kEvent], *const theirs = route[kEvent];
    const int count = draft.count;
    return first_where(team, 1, count, [&](int at) { return ours[at] != theirs[at]; }) == count;
  }
};

}  // namespace fleet
