"""What a job sets up once for all designs: the decks, the simulator and the fleet in orbit."""
