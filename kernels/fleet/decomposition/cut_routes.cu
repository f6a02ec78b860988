// Cuts plans into segments, in other places for each seed, and gives each a key that says where it
// lies. See fleet/decomposition/decomposition.cuh. A block does a plan, and each of its warps a
// route at a time.
#include "common/random.cuh"
#include "fleet/constraints/all.cuh"

// Where a node is on a map whose stops lie within 2^14 of its middle.
struct alignas(8) Site {
  int x;
  int y;
};

struct CutRoutesArgs {
  Fleet fleet;
  Decomposition decomposition;
  const int* activities;
  const int* starts;
  const int* clocks;
  const i64* route_costs;  // null, unless the routes that do not pay are to be given up
  const Site* sites;
  float* keys;  // by segment
  Seed seed;
  int siblings;        // whether all plans are to be divided alike
  int longest;         // the most customers in a segment
  int keeps_makespan;  // whether every route must be done by its plan's makespan
};

namespace fleet {

// A closed Sierpinski curve (Platzman and Bartholdi, 1989), laid over the map at a random angle and
// place, so that subproblems have other borders each time.
class Curve {
 public:
  DEVICE explicit Curve(u64 word) : word_(word) {}

  // From 0 to 1.
  DEVICE float key_of(Site site) const {
    Bits bits{word_};
    const int cosine = bits.take(8), sine = kSide / (4 << 14) - cosine;
    const int left = bits.take(12), up = bits.take(12);
    int x = cosine * site.x - sine * site.y + kSide / 4 + (left << 11);
    int y = sine * site.x + cosine * site.y + kSide / 4 + (up << 11);
    u32 position = x > y;
    if (x > y) x = kSide - x, y = kSide - y;
    for (int level = 0; level < 11; ++level) {
      const bool far = x + y > kSide;
      const int across = 2 * (far ? kSide - y : x), along = 2 * (far ? x : y);
      const bool high = along > kSide;
      x = high ? along - kSide : across, y = high ? kSide - across : along;
      position = 4 * position + 2 * far + high;
    }
    return to_float((2 * position + bits.take(24)) & 0xffffff) * 0x1p-24f;
  }

 private:
  static constexpr int kSide = 1 << 24;
  u64 word_;
};

class Cutter {
 public:
  DEVICE Cutter(const CutRoutesArgs& args, int row)
      : args_(args),
        fleet_(args.fleet),
        plan_(rows_of(args.fleet, args.decomposition, row)),
        activities_(row_of(args.activities, row, genes_of(args.fleet) + 1)),
        starts_(row_of(args.starts, row, args.fleet.trucks + 1)),
        clocks_(row_of(args.clocks, row, genes_of(args.fleet) + 1)),
        route_costs_(args.route_costs ? row_of(args.route_costs, row, args.fleet.trucks) : nullptr),
        keys_(row_of(args.keys, row, args.decomposition.most_segments)),
        stream_(open_stream(args.seed, kRegion, args.siblings ? 0 : row)) {}

  DEVICE void run(Block block) const {
    for (int node = block.lane; node <= fleet_.count; node += block.size)
      plan_.segment_of[node] = node ? kUnassigned : kAtCut;
    for (int number = block.lane; number < args_.decomposition.most_segments; number += block.size)
      plan_.segments[number].size = 0, keys_[number] = random(number, 0, 1 << 24) * 0x1p-24f;
    int makespan = args_.keeps_makespan ? 0 : kHorizon;
    for (int truck = team_in(block).lane; args_.keeps_makespan && truck < fleet_.trucks;
         truck += Team::size)
      makespan = greater(makespan, clocks_[gene_of_truck(fleet_, truck)]);
    makespan = team_in(block).most(makespan);
    block.sync();
    for (int truck = team_number(block); truck < fleet_.trucks; truck += teams_in(block))
      cut_route(team_in(block), truck, makespan);
  }

 private:
  DEVICE int random(int segment, int draw, int bound) const {
    return below(static_cast<u32>(stream_.at(1 + 4 * segment + draw)), bound);
  }

  // Whether a route costs more than to leave all its customers unserved.
  DEVICE bool makes_a_loss(Team team, int truck) const {
    if (!route_costs_) return false;
    Forgone forgone{};
    for (int at = starts_[truck] + team.lane; at < starts_[truck + 1]; at += Team::size) {
      const int activity = activities_[at];
      if (node_of(activity) && (kind_of(activity) == kArrive || kind_of(activity) == kLaunch))
        forgone.add(fleet_.customers[node_of(activity)], 1);
    }
    const i64 prizes = team.sum(forgone.prizes);
    return !team.any(forgone.missing || forgone.priority) &&
           starts_[truck + 1] - starts_[truck] > 2 && prizes < route_costs_[truck];
  }

  // Lengths count activities, of which a customer has two.
  DEVICE void cut_route(Team team, int truck, int makespan) const {
    const int start = starts_[truck], after = starts_[truck + 1], longest = 2 * args_.longest;
    const bool cuts = args_.decomposition.subproblems > 1;
    const int earliest = truck + (cuts ? (start - 2 * truck) / (longest / 4) : 0);
    int number = earliest, first = start + 1, from = 0;
    const bool given_up = makes_a_loss(team, truck);
    int wanted = first + longest / 4 + random(number, 1, longest / 2);
    const int scanned = cuts && !given_up && after - start - 2 > longest ? after : first;
    for (int base = first, visit = 0, aloft = 0; base < scanned; base += Team::size) {
      const int at = base + team.lane, activity = at < after ? activities_[at] : kEndRoute;
      const int change = (kind_of(activity) == kLaunch) - (kind_of(activity) == kRecover);
      aloft += team.sum_before(change) + change;
      visit = last_marked(team, !change, activity, visit);
      const int stop = node_of(visit);
      const bool may_cut = stop && (kind_of(visit) == kDeliver) == (fleet_.turn == kFirst);
      while (const u32 votes = team.vote(may_cut && stop != from && at >= wanted &&
                                         (!aloft || at - first >= longest - longest / 8))) {
        const int cut = base + lowest_bit(votes) + 1, to = team.from(lowest_bit(votes), stop);
        add_segment(team, {truck, first, cut, from, to}, number++, false);
        first = cut, from = to, wanted = first + longest / 2 + random(number, 1, longest / 4);
      }
      visit = last_lanes(team, visit), aloft = last_lanes(team, aloft);
    }
    add_segment(team, {truck, first, after, from, 0}, number++, given_up);
    const int type = fleet_.type_of[truck], closes = lesser(fleet_.vehicles[type].closes, makespan);
    Constraints::share(team, CutRoute{fleet_, plan_, activities_, earliest, number, type, closes});
  }

  // Gives a segment its customers. A sortie across a cut is unassigned, and so are those of a stop
  // that has more than a segment can hold.
  DEVICE void add_segment(Team team, Segment segment, int number, bool given_up) const {
    i64 x = 0, y = 0;
    int served = 0;
    for (int base = segment.first; !given_up && base < segment.after; base += Team::size) {
      const int at = base + team.lane, activity = at < segment.after ? activities_[at] : kEndRoute;
      const int node = node_of(activity), kind = kind_of(activity);
      int& home = plan_.segment_of[node];
      const bool driven = kind == kArrive && node && node != segment.to;
      const bool fits = at - segment.first < 2 * args_.longest + 1;
      if (driven || (kind == kLaunch && fits)) home = number;
      team.sync();
      const bool flown = kind == kRecover && home == number;
      if (kind == kRecover && !flown) home = kUnassigned;
      if (driven || flown) x += args_.sites[node].x, y += args_.sites[node].y, ++served;
    }
    served = team.sum(served), x = team.sum(x), y = team.sum(y);
    alone(team, [&] {
      const int last_gene = gene_of_truck(fleet_, segment.truck);
      segment.clock = segment.from ? clocks_[gene_of(activities_[segment.first - 1])] : 0;
      segment.ended = clocks_[segment.to ? gene_of(activities_[segment.after - 1]) : last_gene];
      segment.size = served + kEnds;
      plan_.segments[number] = segment;
      if (segment.to) plan_.segment_of[segment.to] = kAtCut;
      // It lies between its middle and one of its customers. An unused truck may lie anywhere.
      const int one = node_of(activities_[segment.first + random(number, 2, 2 * served)]);
      Site site = args_.sites[one ? one : 1 + random(number, 3, fleet_.count)];
      if (served && one)
        site = {(site.x + static_cast<int>(x / served)) / 2,
                (site.y + static_cast<int>(y / served)) / 2};
      else if (served)
        site = {static_cast<int>(x / served), static_cast<int>(y / served)};
      keys_[number] = Curve(stream_.at(0)).key_of(site);
    });
  }

  const CutRoutesArgs& args_;
  const Fleet& fleet_;
  const Decomposition plan_;
  const int *const activities_, *const starts_, *const clocks_;
  const i64* const route_costs_;
  float* const keys_;
  const Stream stream_;
};

}  // namespace fleet

DEVICE void cut_plan(Block block, const CutRoutesArgs& args, Job job) {
  fleet::Cutter(args, job.item).run(block);
}

BLOCK_KERNEL(cut_routes, CutRoutesArgs, cut_plan)
