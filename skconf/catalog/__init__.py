"""Read earthquake catalogs, and turn them into elapsed times."""
