"""One life of a fleet against one deck of events. Start with `lifetime`."""
