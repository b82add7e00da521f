"""What the blocks share. Nothing here is public."""
