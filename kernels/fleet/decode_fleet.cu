// Turns orders of genes into rows of activities, and gives their times and their costs.
// Any order is a plan: a customer whose genes ask for what cannot be done is left out.
// A block does a plan, each of its warps a route at a time, and each lane a gene. It can pause
// once, between listing the activities and timing them, which take about as long as each other.
#include "fleet/constraints/all.cuh"

struct DecodeFleetArgs {
  Problem problem;
  Fleet fleet;
  const int* orders;  // framed
  int* activities;    // rows of genes + 1
  int* starts;        // rows of trucks + 1: where each route's activities are
  int* clocks;        // rows of genes + 1: when each gene's activity ends, or its truck's last one
  i64* route_costs;   // rows of trucks
  i64* costs;
  int* scratch;  // for each slot, see Decoder
  int scratch_each;
};

namespace fleet {

// While a drone is aloft, its customer's role is minus the number of the stop where it launched.
enum Role : int { kLeftOut = 0, kDriven = 1, kFlown = 2 };

class Decoder {
 public:
  DEVICE Decoder(const DecodeFleetArgs& args, Job job)
      : problem_(args.problem),
        fleet_(args.fleet),
        order_(row_of(args.orders, job.item, genes_of(fleet_) + 2)),
        activities_(row_of(args.activities, job.item, genes_of(fleet_) + 1)),
        starts_(row_of(args.starts, job.item, fleet_.trucks + 1)),
        clocks_(row_of(args.clocks, job.item, genes_of(fleet_) + 1)),
        route_costs_(row_of(args.route_costs, job.item, fleet_.trucks)),
        positions_(row_of(args.scratch, job.slot, args.scratch_each)),
        roles_(positions_ + genes_of(fleet_) + 1),
        bounds_(roles_ + fleet_.count + 1) {}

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
      list_activities(team, truck);
  }

  // Each warp takes the routes that it has listed.
  DEVICE Totals evaluate_routes(Block block) const {
    Totals own{};
    for (int truck = team_number(block); truck < fleet_.trucks; truck += teams_in(block))
      evaluate_route(team_in(block), truck, own);
    for (int node = 1 + block.lane; node <= fleet_.count; node += block.size) {
      if (roles_[node] <= kLeftOut) own.forgone.add(fleet_.customers[node], 1);
    }
    return {block.sum(own.violation),
            block.sum(own.travel),
            {block.sum(own.forgone.prizes), block.sum(own.forgone.priority),
             block.sum(own.forgone.missing)},
            block.most(own.makespan)};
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
      const bool starts = twin > at && Constraints::admits(vehicle, fleet_.customers[node], !even);
      const bool driven = even && starts && driving;
      const u32 stops = team.vote(driven || at == end);
      const int here = stop + count_before(team, stops);
      if (driven) roles_[node] = kDriven, ++served;
      const bool launches = !even && starts && somewhere;
      const bool recovers = even && twin < at && twin > first;
      // Each launch depends on the drones that the activities before it left aboard.
      for (u32 tasks = team.vote(launches || recovers); tasks; tasks &= tasks - 1) {
        const int lane = lowest_bit(tasks);
        if (team.lane == lane && launches && aloft < vehicle.drones) {
          roles_[node] = -here, ++aloft;
        } else if (team.lane == lane && recovers && roles_[node] < 0) {
          const int launch = -roles_[node];
          const bool lands = somewhere &&
                             (launch < here || lands_where_launched(fleet_, vehicle)) &&
                             may_fly_between(fleet_, launch == 1, !driving);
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
    if (team.lane == 0) starts_[0] = 0, activities_[total] = kNoMore;
  }

  // A delivery that is out of turn moves to where the rules say.
  DEVICE void list_activities(Team team, int truck) {
    const int first = bounds_[2 * truck], end = bounds_[2 * truck + 1];
    const int after = bounds_[2 * truck + 2];
    int* listed = activities_ + starts_[truck];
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
        one = node ? activity_of(node, kArrive) : kEndRoute;
        if (fleet_.turn == kFirst) {
          if (node) two = activity_of(node, kDeliver);
        } else if (stop && (fleet_.turn == kLast || positions_[2 * stop] > at)) {
          two = one, one = activity_of(stop, kDeliver);
        }
      } else if (role == kFlown) {
        one = activity_of(node, even ? kRecover : kLaunch);
      } else if (node && node == stop && fleet_.turn == kAnyTurn) {
        one = activity_of(node, kDeliver);
      }
      const u32 ones = team.vote(one != kNoMore), twos = team.vote(two != kNoMore);
      int* const own = listed + count_before(team, ones) + count_before(team, twos);
      if (one != kNoMore) own[0] = one;
      if (two != kNoMore) own[1] = two;
      listed += count_bits(ones) + count_bits(twos), last_stop = last_lanes(team, reached);
    }
    team.sync();
  }

  DEVICE int ticks(bool flown, int from, int to) const {
    if (to < 0) return 0;
    return ticks_between(problem_, fleet_.features & kPoints, flown, location_of(problem_, from),
                         location_of(problem_, to));
  }

  // Where the truck is before an activity and after it, and whether that is a depot.
  struct Whereabouts {
    int before, place;
    bool at_start, at_end;
  };

  // Returns an activity's timing, and adds to the travel's cost. A launch has noted its place.
  DEVICE Timing timing_of(int activity, const Vehicle& vehicle, Whereabouts truck,
                          i64& travel) const {
    const int node = node_of(activity);
    const Customer& customer = fleet_.customers[node];
    if (kind_of(activity) == kDeliver) return timing_of_delivery(customer, 0);
    if (kind_of(activity) == kArrive) {
      const int leg = ticks(false, truck.before, truck.place);
      travel += static_cast<i64>(vehicle.rate) * leg;
      return timing_of_leg(leg);
    }
    const int out = ticks(true, launch_of(node).place, node);
    if (kind_of(activity) == kLaunch)
      return timing_of_launch(fleet_, customer, out, truck.at_start);
    const int back = ticks(true, node, truck.place);
    travel += static_cast<i64>(fleet_.drone_rate) * (out + back);
    return timing_of_recovery(fleet_, customer, out, back, truck.at_end);
  }

  // Once the activities are listed, a customer's two positions are free for this.
  struct Launch {
    int place, at;
  };
  DEVICE Launch& launch_of(int node) const {
    return reinterpret_cast<Launch*>(positions_ + 1)[node - 1];
  }

  // Returns when the route is done.
  DEVICE int time_route(Team team, Stretch route, const Vehicle& vehicle, Totals& own) const {
    constexpr int kAtStart = -2, kAtEnd = 0;
    int clock = vehicle.opens;
    for (int base = route.first, reached = kAtStart; base < route.after; base += Team::size) {
      const int at = base + team.lane,
                activity = at < route.after ? activities_[at] : activity_of(0, kDeliver);
      const int node = node_of(activity),
                stop = last_marked(team, kind_of(activity) == kArrive, node, reached);
      const int earlier = team.from((team.lane + 31) & 31, stop);
      const auto place_of = [&](int one) {
        return one == kAtStart ? vehicle.start : one == kAtEnd ? vehicle.end : one;
      };
      if (kind_of(activity) == kLaunch) launch_of(node) = {place_of(stop), at};
      team.sync();
      const Whereabouts truck{place_of(team.lane ? earlier : reached), place_of(stop),
                              stop == kAtStart, stop == kAtEnd};
      const Timing timing = timing_of(activity, vehicle, truck, own.travel);
      const int link = kind_of(activity) == kRecover ? launch_of(node).at - base : -1;
      const int takeoff = kind_of(activity) == kRecover && link < 0
                              ? clocks_[gene_of(activity_of(node, kLaunch))]
                              : 0;
      const Term time = recurrence(
          team, clock, timing.lead + timing.length, link, takeoff, [&](int end, int since) {
            return at < route.after ? timing.end(end - timing.lead - timing.length, since) : end;
          });
      if (at < route.after) own.violation += timing.time_warp(time.previous, time.linked);
      if (node) clocks_[gene_of(activity)] = time.value;
      clock = last_lanes(team, time.value), reached = last_lanes(team, stop);
      team.sync();
    }
    return clock;
  }

  // Each lane adds to totals of its own.
  DEVICE void evaluate_route(Team team, int truck, Totals& own) const {
    const Stretch route{activities_, starts_[truck] + 1, starts_[truck + 1]};
    int& last_clock = clocks_[gene_of_truck(fleet_, truck)];
    if (route.after - route.first == 1) {
      if (team.lane == 0) last_clock = 0;
      return;
    }
    const Vehicle& vehicle = vehicle_of(truck);
    const i64 earlier = own.travel;
    const int clock = time_route(team, route, vehicle, own);
    const i64 travel = team.sum(own.travel - earlier);
    const i64 violation = Constraints::violation_of(team, fleet_, route, fleet_.type_of[truck]);
    if (team.lane) return;
    const Timing closing{0, 0, vehicle.closes, 0};
    own.violation += violation + closing.time_warp(clock, 0), own.travel += vehicle.fixed_cost;
    own.makespan = greater(own.makespan, closing.end(clock, 0)), last_clock = clock;
    route_costs_[truck] = travel + vehicle.fixed_cost;
  }

  const Problem& problem_;
  const Fleet& fleet_;
  const int* const order_;
  int *const activities_, *const starts_, *const clocks_;
  i64* const route_costs_;
  int *const positions_, *const roles_, *const bounds_;
};

}  // namespace fleet

DEVICE void decode_routes(Block block, const DecodeFleetArgs& args, Job job) {
  fleet::Decoder decoder(args, job);
  if (!job.resumes()) decoder.list_routes(block);
  if (!job.finishes()) return;
  const i64 cost = decoder.evaluate_routes(block).cost(args.fleet);
  if (block.lane == 0) args.costs[job.item] = cost;
}

BLOCK_KERNEL(decode_fleet, DecodeFleetArgs, decode_routes)
