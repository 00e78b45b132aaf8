"""The language that prose cells and the agency's texts are written in."""
