"""Models of power grids and water networks, as graphs with their demand and supply."""
