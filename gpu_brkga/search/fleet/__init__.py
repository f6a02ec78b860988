"""The search for fleets: random keys that sort into events, improved by ruin and recreate."""
