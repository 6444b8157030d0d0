"""From passes to images: pointing limits, resolution, sunlight and cloud (Legge section 3.5.6)."""
