"""What users supply: the edition, one tolerant table reader, and each input's columns."""
