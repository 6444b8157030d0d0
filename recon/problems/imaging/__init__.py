"""Legge's architectures for persistent imaging of events."""
