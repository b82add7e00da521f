"""What each family trains on, and in which phases."""
