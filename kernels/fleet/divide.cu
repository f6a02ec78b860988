// Cuts plans into pieces and groups those into parts, in other places for each seed.
// See fleet/division.cuh. The first thread of a warp does a plan.
#include "common/random.cuh"
#include "fleet/division.cuh"

struct DivideArgs {
  Fleet fleet;
  Division division;
  const int* events;
  const int* clocks;
  const int* near;  // kNeighbours for each node
  int* scratch;     // rows of two for each node
  Seed seed;
  int longest;  // the most customers in a piece
};

namespace fleet {

class Divider {
 public:
  DEVICE Divider(const DivideArgs& args, int row)
      : args_(args),
        fleet_(args.fleet),
        shares_(args.fleet, args.division, row),
        events_(row_of(args.events, row, genes_of(args.fleet) + 1)),
        clocks_(row_of(args.clocks, row, genes_of(args.fleet) + 1)),
        buckets_(row_of(args.scratch, row, 2 * (args.fleet.count + 1))),
        stream_(open_stream(args.seed, kRegion, row)) {}

  DEVICE void run() {
    for (int node = 0; node <= fleet_.count; ++node) shares_.homes[node] = {kWaiting, 0, 0};
    for (int at = 0; events_[at] != kNoMore;) at = cut_route(at);
    shares_.pieces[count_].share = 0;
    group();
    house();
  }

 private:
  DEVICE int random(int bound) { return below(static_cast<u32>(stream_.at(++draws_)), bound); }

  // Returns where the next route starts.
  DEVICE int cut_route(int first) {
    int after = first + 1;
    while (events_[after] > kStartRoute) ++after;
    const int longest = args_.longest, earliest = count_, end = after;
    const bool is_long = (after - first - 2) / 2 > longest;
    int wanted = is_long ? longest / 4 + random(longest / 2) + 1 : longest + 1;
    int aloft = 0, stop = 0, from = 0, served = 0;
    bool delivered = false;
    for (int at = first + 1; at < end; ++at) {
      const int node = node_of(events_[at]), kind = kind_of(events_[at]);
      Home& home = shares_.homes[node];
      if (!node) {
        stop = 0;
      } else if (kind == kArrive) {
        stop = node, delivered = false, home.piece = count_, ++served;
      } else if (kind == kDeliver) {
        delivered = true;
      } else if (kind == kLaunch) {
        // A stop may have more sorties than a piece can hold. The others wait.
        if (served < longest) home.piece = count_, ++served, ++aloft;
      } else if (home.piece == count_) {
        --aloft;
      } else {
        home.piece = kWaiting;
      }
      const bool may_cut = stop && delivered == (fleet_.turn != kLast);
      if (is_long && may_cut && served >= wanted && (!aloft || served >= longest - longest / 8)) {
        shares_.homes[stop].piece = kAtCut;
        add_piece(first, at + 1, from, stop);
        first = at + 1, from = stop, stop = aloft = served = 0;
        wanted = longest / 2 + random(longest / 4) + 1;
      }
    }
    add_piece(first, end, from, 0);
    share_slack(earliest);
    return end;
  }

  DEVICE void add_piece(int first, int after, int from, int to) {
    RoutePiece& piece = shares_.pieces[count_++];
    piece.first = first, piece.after = after, piece.from = from, piece.to = to;
    piece.clock = from ? clocks_[first - 1] : 0;
    piece.ended = clocks_[after - 1];
  }

  // A route's pieces change at the same time, so each gets only its share of the spare load and
  // time. With windows, a piece that ended later could make the next one late.
  DEVICE void share_slack(int earliest) {
    const int share = count_ - earliest, finish = shares_.pieces[count_ - 1].ended;
    i64 spare = fleet_.capacity;
    for (int number = earliest; number < count_; ++number) {
      RoutePiece& piece = shares_.pieces[number];
      i64 load = 0;
      piece.size = kEnds;
      piece.key = 1 + random(fleet_.count);
      for (int at = piece.first; at < piece.after; ++at) {
        const int node = node_of(events_[at]);
        if (shares_.homes[node].piece != number || kind_of(events_[at]) % 2) continue;
        load += fleet_.customers[node].weight;
        // Any of its customers, whose number says roughly where the piece lies.
        if (!random(++piece.size - kEnds)) piece.key = node;
      }
      piece.capacity = static_cast<int>(lesser(load, 1LL << 30));
      spare -= piece.capacity + fleet_.customers[piece.to].weight;
    }
    const int slack = fleet_.shift - finish;
    for (int number = earliest; number < count_; ++number) {
      RoutePiece& piece = shares_.pieces[number];
      const i64 each = (spare - (spare < 0) * (share - 1)) / share;
      piece.share = share, piece.finish = finish;
      piece.capacity = static_cast<int>(piece.capacity + each);
      piece.deadline = piece.ended + (!fleet_.has_windows ? slack / share : piece.to ? 0 : slack);
    }
  }

  // Deals the pieces out evenly in the order of their keys, from a random one on.
  DEVICE void group() {
    const int parts = args_.division.parts, nodes = fleet_.count, turn = random(nodes);
    for (int part = 0; part < parts; ++part) shares_.portions[part] = {-1, 0, 0, 0, 0};
    for (int bucket = 0; bucket < nodes; ++bucket) buckets_[bucket] = -1;
    i64 total = 0, before = 0;
    for (int number = 0; number < count_; ++number) {
      RoutePiece& piece = shares_.pieces[number];
      int& head = buckets_[(piece.key + turn) % nodes];
      piece.next = head, head = number, total += piece.size;
    }
    for (int bucket = 0; bucket < nodes; ++bucket) {
      for (int number = buckets_[bucket]; number >= 0;) {
        RoutePiece& piece = shares_.pieces[number];
        const int following = piece.next;
        piece.part = static_cast<int>((before + piece.size / 2) * parts / total);
        Portion& portion = shares_.portions[piece.part];
        piece.next = portion.piece, portion.piece = number, ++portion.pieces;
        before += piece.size, number = following;
      }
    }
  }

  // Numbers the customers within their parts. One that waits joins its nearest neighbour's part.
  DEVICE void house() {
    Home* homes = shares_.homes;
    const int parts = args_.division.parts;
    for (int node = 1; node <= fleet_.count; ++node) {
      if (homes[node].piece >= 0)
        homes[node].local = shares_.portions[shares_.pieces[homes[node].piece].part].customers++;
    }
    for (int node = 1, part = 0; node <= fleet_.count; ++node) {
      if (homes[node].piece != kWaiting) continue;
      const int* near = row_of(args_.near, node, kNeighbours);
      for (int rank = kNeighbours - 1; rank >= 0; --rank) {
        if (homes[near[rank]].piece >= 0) part = shares_.pieces[homes[near[rank]].piece].part;
      }
      int full = 0;
      for (; full < parts && !has_room(shares_.portions[part]); ++full) part = (part + 1) % parts;
      if (full == parts) break;
      Portion& portion = shares_.portions[part];
      homes[node] = {kWaiting, portion.customers++, portion.waiting};
      portion.waiting = node;
    }
    for (int part = 1; part < parts; ++part) {
      const Portion& previous = shares_.portions[part - 1];
      shares_.portions[part].offset = previous.offset + 2 * size_of(previous);
    }
  }

  DEVICE bool has_room(const Portion& portion) const {
    return portion.pieces && size_of(portion) < args_.division.largest_part;
  }
  DEVICE static int size_of(const Portion& portion) {
    return portion.customers + kEnds * portion.pieces;
  }

  const DivideArgs& args_;
  const Fleet& fleet_;
  Shares shares_;
  const int *events_, *clocks_;
  int* buckets_;
  Stream stream_;
  int count_ = 0, draws_ = 0;
};

}  // namespace fleet

DEVICE void divide_plan(Team team, const DivideArgs& args, Job job) {
  if (team.lane == 0) fleet::Divider(args, job.item).run();
}

TEAM_KERNEL(divide, DivideArgs, divide_plan)
