"""The goals of `project`: a file for each arithmetic."""
