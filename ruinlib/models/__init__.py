"""What a user holds. A model checks its input and picks a solver."""
