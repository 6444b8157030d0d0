"""Central bodies and orbits: secular J2, transfers, patterns, ground tracks and the Sun."""
