"""From the variables of a design to its shells, its bill and its constraints."""
