"""From flight records to timed legs, and from legs to what the risk models need."""
