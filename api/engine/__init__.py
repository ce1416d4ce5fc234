"""Where solver and judge meet: one point, many points, and the ladder of precisions."""
