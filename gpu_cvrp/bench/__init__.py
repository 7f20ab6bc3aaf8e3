"""How fast this machine is, and whether its back ends agree."""
