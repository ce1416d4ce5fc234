"""Whether the method ends on a cone, for every point and every start."""
