"""Access between satellites and the ground, by six methods; docs/visibility.md compares them.

passes       closest approaches, in closed form; low circular orbits only
sight        exact rises and sets; any circular orbit around any body
visits       one Earth satellite's rises and sets over a whole mesh, interpolated between steps
coverage     many satellites over a whole mesh, counted at time steps
overflights  real satellites on real dates, over one site of the ellipsoid
revisits     the same over a whole mesh, as revisit statistics for each point
"""
