"""What the regional architectures share: their job, their tracks and their searches."""
