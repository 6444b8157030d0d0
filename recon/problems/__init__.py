"""What is optimized: the variables, constraints and objectives of each architecture."""
