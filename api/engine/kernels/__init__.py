"""The compiled path: loading the kernels, chunks of points, and their results."""
