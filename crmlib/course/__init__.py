"""What the lessons of the course need besides the models: a simulation, sliders and drawings."""
