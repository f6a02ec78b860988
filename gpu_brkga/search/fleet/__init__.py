"""The search for fleets: random keys that sort into activities, improved by ruin and recreate."""
