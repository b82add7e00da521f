"""Retuning a loaded model from pilots."""
