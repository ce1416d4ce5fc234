"""Solvers for the shape cones, in time that is nearly linear in the number of sites."""
