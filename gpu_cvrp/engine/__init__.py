"""How one pack of instances is searched on one machine."""
