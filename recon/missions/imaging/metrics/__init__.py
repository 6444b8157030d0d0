"""The figures that are measured on an event's images."""
