"""From data to a law: reading, fitting, tests of homogeneity and the bootstrap."""
