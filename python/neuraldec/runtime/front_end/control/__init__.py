"""Chooses between the stages: when to estimate again, which estimate to keep, when to bypass."""
