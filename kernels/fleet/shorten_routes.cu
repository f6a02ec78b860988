// Shortens long routes by the Lin-Kernighan search of memetic/exchanges.cuh, in orders of genes.
// It looks at the driving alone, so it must not be used with drones, windows or pickups.
// A warp does a piece of one route, whose first and last stops stay.
// Scratch: 22 numbers per stop of a piece, and a journal of 1024.
#include "fleet/activity.cuh"
#include "memetic/exchanges.cuh"

struct ShortenRoutesArgs {
  Problem problem;
  Fleet fleet;
  int* orders;           // framed
  const int* positions;  // of each gene in its order, from memetic/locate.cu
  const int* starts;     // from fleet/decode_fleet.cu
  const int* near;       // kNeighbours for each node
  Workspace workspace;
  Seed seed;
  int pieces;     // of a plan
  int longest;    // the most legs in a piece
  int steps;      // the work for each stop
  int kick_hops;  // the cuts of a kick lie at most this many random links apart
};

namespace fleet {

// The position of a piece's first gene in the order, and how many stops it has.
struct Piece {
  int begin, stops;
};

// Each route has two numbers for its pieces, and more if it is long. Spare ones have no stops.
// A route that needs several pieces is cut at every `longest` legs, less `offset`.
DEVICE Piece find_piece(const int* starts, int trucks, int longest, int number, int offset) {
  const auto first_number = [&](int truck) {
    return 2 * truck + (starts[truck] / 2 - truck) / longest;
  };
  int truck = 0;
  for (int after = trucks; after - truck > 1;) {
    const int middle = (truck + after) / 2;
    if (first_number(middle) <= number)
      truck = middle;
    else
      after = middle;
  }
  const int legs = (starts[truck + 1] - starts[truck]) / 2 - 2;
  const int cut = (number - first_number(truck)) * longest - (legs > longest ? offset : 0);
  const int first = greater(cut, 0), last = lesser(cut + longest, legs);
  return {starts[truck] + 2 + 2 * first, last - first + 1};
}

// Reads the stops of so many pairs of genes. Returns false if any pair is not a truck's visit,
// which happens where the decoder has had to leave a customer out.
DEVICE bool read_stops(Team team, const Fleet& fleet, const int* genes, int count, int* stops) {
  bool driven = true;
  for (int at = team.lane; at < count; at += Team::size) {
    const int node = stops[at] = genes[2 * at + 1] / 2;
    driven &= node <= fleet.count && genes[2 * at] == 2 * node - 1 && genes[2 * at + 1] == 2 * node;
  }
  return !team.any(!driven);
}

}  // namespace fleet

template <class Times>
DEVICE void shorten_piece(Team team, const ShortenRoutesArgs& args, Job job) {
  constexpr int kFewestStops = 8;
  const int row = job.item / args.pieces, number = job.item % args.pieces;
  const int genes = fleet::genes_of(args.fleet), trucks = args.fleet.trucks;
  // Siblings must stay alike, so the row has no bearing on the draws.
  const Stream stream = open_stream(args.seed, kPolish, number);
  const int offset =
      below(static_cast<u32>(open_stream(args.seed, kPolish, -1).at(0)), args.longest);
  const fleet::Piece piece =
      fleet::find_piece(row_of(args.starts, row, trucks + 1), trucks, args.longest, number, offset);
  if (piece.stops < kFewestStops) return;
  int* const order = row_of(args.orders, row, genes + 2) + piece.begin;
  Arena arena(args.workspace, job);
  int* const stops = arena.take(piece.stops);
  if (!fleet::read_stops(team, args.fleet, order, piece.stops, stops)) return;

  const Subpath subpath{nullptr, row, 0, piece.stops, 1, piece.stops - 2, false, 0};
  Exchanges<Times> search(team, args.problem, subpath, stops, true, static_cast<u32>(stream.at(0)),
                          job, arena);
  const int* const positions = row_of(args.positions, row, genes + 1);
  const auto candidate = [&](int node, int rank) {
    return (positions[2 * row_of(args.near, node, fleet::kNeighbours)[rank]] - piece.begin) >> 1;
  };
  if (!job.resumes()) search.link(team, subpath, fleet::kNeighbours, candidate);
  const int steps = args.steps * piece.stops, pause = job.until(steps);
  search.descend(team, steps, false, pause);
  while (search.steps_taken() < pause) search.kick(team, stream, args.kick_hops, steps);
  if (!job.finishes()) return search.pause(team);

  search.write(team, subpath, stops);
  team.sync();
  for (int at = subpath.first + team.lane; at <= subpath.last; at += Team::size)
    order[2 * at] = 2 * stops[at] - 1, order[2 * at + 1] = 2 * stops[at];
}

ROUTING_KERNEL(TEAM_KERNEL, shorten_routes, ShortenRoutesArgs, shorten_piece)
