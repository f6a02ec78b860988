// Turns orders of genes into rows of events, and gives their times and their costs.
// Any order is a plan: a customer whose genes ask for what cannot be done is left out.
// A block does a plan, each of its warps a route at a time, and each lane a gene. It can pause
// once, between listing the events and timing them, which take about as long as each other.
#include "fleet/model.cuh"
#include "fleet/objective.cuh"

struct DecodeFleetArgs {
  Problem problem;
  Fleet fleet;
  const int* orders;  // framed
  int* events;        // rows of genes + 1
  int* starts;        // rows of trucks + 1: where each route's events are
  int* clocks;        // rows of genes + 1: when each gene's event ends, or its truck's last one
  i64* costs;
  int* scratch;  // for each slot, see Decoder
  int scratch_each;
};

namespace fleet {

// While a drone is aloft, its customer's role is minus the number of the stop where it launched.
enum Role : int { kLeftOut = 0, kDriven = 1, kFlown = 2 };

template <class Times>
class Decoder {
 public:
  DEVICE Decoder(const DecodeFleetArgs& args, Job job)
      : model_{args.problem, args.fleet},
        fleet_(args.fleet),
        order_(row_of(args.orders, job.item, genes_of(fleet_) + 2)),
        events_(row_of(args.events, job.item, genes_of(fleet_) + 1)),
        starts_(row_of(args.starts, job.item, fleet_.trucks + 1)),
        clocks_(row_of(args.clocks, job.item, genes_of(fleet_) + 1)),
        positions_(row_of(args.scratch, job.slot, args.scratch_each)),
        roles_(positions_ + genes_of(fleet_) + 1),
        bounds_(roles_ + fleet_.count + 1),
        fields_(bounds_ + 2 * fleet_.trucks + 1) {}

  DEVICE void list_routes(Block block) {
    const Team team = team_in(block);
    locate_genes(block);
    for (int truck = team_number(block); truck < fleet_.trucks; truck += teams_in(block)) {
      const int served = assign_roles(team, truck);
      if (team.lane == 0) starts_[truck + 1] = 2 * served + 2;
    }
    block.sync();
    if (team_number(block) == 0) add_up_starts(team);
    block.sync();
    for (int truck = team_number(block); truck < fleet_.trucks; truck += teams_in(block))
      list_events(team, truck);
  }

  // Returns the totals of this warp's routes, which are those that it has listed.
  DEVICE Totals time_routes(Block block, Route& route) {
    Totals totals;
    for (int truck = team_number(block); truck < fleet_.trucks; truck += teams_in(block))
      time_route(team_in(block), truck, route, totals);
    count_unserved(block, totals);
    return totals;
  }

 private:
  DEVICE static int node_in(int gene) { return (gene + 1) / 2; }
  DEVICE static int twin_of(int gene) { return gene % 2 ? gene + 1 : gene - 1; }

  DEVICE const Vehicle& vehicle_of(int truck) const {
    return fleet_.vehicles[fleet_.type_of[truck]];
  }

  // The trucks' genes are the `bounds_`: each route's start, and then the arrival at its end.
  DEVICE void locate_genes(Block block) {
    const int genes = genes_of(fleet_);
    for (int node = block.lane; node <= fleet_.count; node += block.size) roles_[node] = kLeftOut;
    for (int base = 1, found = 0; base <= genes; base += block.size) {
      const int at = base + block.lane, gene = at <= genes ? order_[at] : 0;
      const int of_truck = gene > 2 * fleet_.count, rank = found + block.sum_before(of_truck);
      if (gene) positions_[gene] = at;
      if (of_truck) bounds_[rank] = at;
      found += block.sum(of_truck);
    }
    if (block.lane == 0) bounds_[2 * fleet_.trucks] = genes + 1;
    block.sync();
  }

  // Returns how many customers the route serves. A customer's role is set by the route that has its
  // first gene.
  DEVICE int assign_roles(Team team, int truck) {
    const int first = bounds_[2 * truck], end = bounds_[2 * truck + 1];
    const int after = bounds_[2 * truck + 2];
    const Vehicle& vehicle = vehicle_of(truck);
    int served = 0;
    for (int base = first + 1, stop = 1, aloft = 0; base < after; base += Team::size) {
      const int at = base + team.lane;
      const bool of_customer = at < after && at != end;
      const int gene = of_customer ? order_[at] : 0, node = node_in(gene);
      const int twin = of_customer ? positions_[twin_of(gene)] : 0;
      const bool even = gene % 2, driving = at < end, somewhere = driving || vehicle.end >= 0;
      const bool starts = twin > at && has_skills(fleet_, vehicle, node);
      const bool driven =
          even && starts && driving && !vehicle.station && fleet_.customers[node].by_road;
      const u32 stops = team.vote(driven || at == end);
      const int here = stop + count_before(team, stops);
      if (driven) roles_[node] = kDriven, ++served;
      const bool launches = !even && starts && somewhere && fleet_.customers[node].hover >= 0;
      const bool recovers = even && twin < at && twin > first;
      // Each launch depends on the drones that the events before it left aboard.
      for (u32 tasks = team.vote(launches || recovers); tasks; tasks &= tasks - 1) {
        const int lane = lowest_bit(tasks);
        if (team.lane == lane && launches && aloft < vehicle.drones) {
          roles_[node] = -here, ++aloft;
        } else if (team.lane == lane && recovers && roles_[node] < 0) {
          const int launch = -roles_[node];
          const bool lands = somewhere && (launch < here || fleet_.same_stop || vehicle.station) &&
                             (driving || launch > 1 || fleet_.spans);
          roles_[node] = lands ? kFlown : kLeftOut, served += lands, --aloft;
        }
        team.sync();
        aloft = team.from(lane, aloft);
      }
      stop += count_bits(stops);
    }
    return team.sum(served);
  }

  DEVICE void add_up_starts(Team team) {
    int total = 0;
    for (int base = 1; base <= fleet_.trucks; base += Team::size) {
      const int truck = base + team.lane, count = truck <= fleet_.trucks ? starts_[truck] : 0;
      total += team.sum_before(count) + count;
      if (truck <= fleet_.trucks) starts_[truck] = total;
      total = last_lanes(team, total);
    }
    if (team.lane == 0) starts_[0] = 0, events_[total] = kNoMore;
  }

  // A delivery that is out of turn moves to where the rules say.
  DEVICE void list_events(Team team, int truck) {
    const int first = bounds_[2 * truck], end = bounds_[2 * truck + 1];
    const int after = bounds_[2 * truck + 2];
    int* listed = events_ + starts_[truck];
    if (team.lane == 0) *listed = kStartRoute;
    ++listed;
    for (int base = first + 1, last_stop = 0; base < after; base += Team::size) {
      const int at = base + team.lane, gene = at < after && at != end ? order_[at] : 0;
      const int node = node_in(gene), role = roles_[node];
      const bool even = gene % 2, arrives = at == end || (role == kDriven && even);
      // The stop where the truck is before this gene.
      const int reached = last_marked(team, arrives, node, last_stop);
      const int earlier = team.from((team.lane + 31) & 31, reached);
      const int stop = team.lane ? earlier : last_stop;
      int one = kNoMore, two = kNoMore;
      if (arrives) {
        one = node ? event_of(node, kArrive) : kEndRoute;
        if (fleet_.turn == kFirst) {
          if (node) two = event_of(node, kDeliver);
        } else if (stop && (fleet_.turn == kLast || positions_[2 * stop] > at)) {
          two = one, one = event_of(stop, kDeliver);
        }
      } else if (role == kFlown) {
        one = event_of(node, even ? kRecover : kLaunch);
      } else if (node && node == stop && fleet_.turn == kAnyTurn) {
        one = event_of(node, kDeliver);
      }
      const u32 ones = team.vote(one != kNoMore), twos = team.vote(two != kNoMore);
      int* const own = listed + count_before(team, ones) + count_before(team, twos);
      if (one != kNoMore) own[0] = one;
      if (two != kNoMore) own[1] = two;
      listed += count_bits(ones) + count_bits(twos), last_stop = last_lanes(team, reached);
    }
    team.sync();
  }

  DEVICE void time_route(Team team, int truck, Route& route, Totals& totals) {
    const int first = starts_[truck], after = starts_[truck + 1];
    int& last_clock = clocks_[2 * (fleet_.count + truck) + 1];
    if (after - first == 2) {
      if (team.lane == 0) last_clock = 0;
      return;
    }
    alone(team, [&] {
      const Vehicle& vehicle = vehicle_of(truck);
      route = Route{fields_ + static_cast<i64>(first + truck) * model_.fields().after};
      route.room = after - first + 1, route.vehicle = fleet_.type_of[truck];
      route.clock = vehicle.opens, route.deadline = vehicle.closes;
      route.capacity = vehicle.capacity, route.volume_limit = vehicle.volume;
      route.opens = route.closes = true;
    });
    model_.read_events(team, route, 0, events_ + first + 1, after - first - 1,
                       [](int) { return true; });
    model_.survey(team, route);
    label_forward(team, route, fleet_.drones, true, 1, route.count);
    model_.label_loads(team, route);
    for (int at = 1 + team.lane; at < route.count; at += Team::size) {
      const int event = route[kEvent][at], time = route[kTime][at];
      if (node_of(event)) clocks_[gene_of(event)] = time;
      if (node_of(event) && kind_of(event) == kArrive && fleet_.turn == kFirst)
        clocks_[gene_of(event) + 1] = time;
      if (at == route.count - 2) last_clock = time;
    }
    totals.violation += route.time_warp + route.overload(), totals.travel += route.travel;
    totals.finishes += route.finish, totals.makespan = greater(totals.makespan, route.finish);
  }

  DEVICE void count_unserved(Block block, Totals& totals) const {
    const Team team = team_in(block);
    Forgone forgone{};
    for (int node = 1 + block.lane; node <= fleet_.count; node += block.size) {
      if (roles_[node] > kLeftOut) continue;
      if (model_.is_optional(node))
        forgone.add(fleet_.requests[node]);
      else
        ++totals.left_out;
    }
    totals.left_out = team.sum(totals.left_out), totals.priority = team.sum(forgone.priority);
    totals.travel += team.sum(forgone.prizes);
  }

  const Model<Times> model_;
  const Fleet& fleet_;
  const int* const order_;
  int *const events_, *const starts_, *const clocks_;
  int *const positions_, *const roles_, *const bounds_, *const fields_;
};

// What each warp keeps on the chip.
struct Tally {
  Route route;
  Totals totals;
};
static_assert(sizeof(Tally) == 160, "gpu_brkga/search/fleet/plans.py sizes the memory by this");

}  // namespace fleet

template <class Times>
DEVICE void decode_routes(Block block, const DecodeFleetArgs& args, Job job) {
  fleet::Decoder<fleet::Variant<Times, true, true>> decoder(args, job);
  if (!job.resumes()) decoder.list_routes(block);
  if (!job.finishes()) return;
  fleet::Tally* const tallies = on_chip<fleet::Tally>(block);
  fleet::Tally& own = tallies[team_number(block)];
  fleet::Totals totals = decoder.time_routes(block, own.route);
  if (team_in(block).lane == 0) own.totals = totals;
  block.sync();
  if (block.lane) return;
  for (int team = 1; team < teams_in(block); ++team) {
    const fleet::Totals& more = tallies[team].totals;
    totals.violation += more.violation, totals.travel += more.travel;
    totals.finishes += more.finishes, totals.makespan = greater(totals.makespan, more.makespan);
    totals.left_out += more.left_out, totals.priority += more.priority;
  }
  args.costs[job.item] = totals.cost(args.fleet);
}

ROUTING_KERNEL(BLOCK_KERNEL, decode_fleet, DecodeFleetArgs, decode_routes)
