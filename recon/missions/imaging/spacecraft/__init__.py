"""What the satellites are: their sensors, size, failures and rules of operation."""
