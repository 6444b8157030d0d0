"""From the variables of a design to its fleet, its bill and its constraints."""
