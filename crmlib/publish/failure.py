"""The error of a build whose input was sound."""


class BuildError(Exception):
    """A chapter failed, Sphinx warned, or the book could not be written."""
