"""Proposals for a polyhedron with inequalities: a basis from floats, and exact steps from it."""
