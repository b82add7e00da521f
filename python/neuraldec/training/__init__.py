"""Training: one loop, and one recipe a family. Importing anything here imports torch."""
