// The tuned parameters of a round. gpu_brkga/search/fleet/parameters.py gives their meanings.
#pragma once

struct RuinRecreateParams {
  int most_removed;
  int longest_string;
  float same_route_rate;
  float sorties_only_rate;
  float focus_rate;
  float repair_rate;
  float border_rate;
  float two_opt_rate;
  int two_opt_tries;
  float two_opt_slack;
  float two_opt_overload;
  float two_opt_lateness;
  float two_opt_ruin_rate;
  float new_route_rate;
  float split_rate;
  float vehicle_swap_rate;
  float dissolve_rate;
  float reschedule_rate;
  int most_revived;
  float optimism;
  int order_by_chance;
  int order_by_weight;
  int order_far_first;
  int order_near_first;
  int order_by_width;
  int order_by_deadline;
  float order_by_worth_rate;
  float driven_stay_rate;
  float flown_to_truck_rate;
  float stops_first_rate;
  int neighbours;
  int other_routes;
  int extra_landings;
  float blink_rate;
  float airtime_price;
  float delay_price;
  float leg_price;
  float violated_share;
  float penalty_step;
};
