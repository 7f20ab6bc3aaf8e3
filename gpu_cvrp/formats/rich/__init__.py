"""Reading what makes a problem rich: times, fleets, depots, several loads and optional orders."""
