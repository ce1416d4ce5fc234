"""A file for each public function or result. It checks arguments, and calls the engine."""
