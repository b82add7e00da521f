"""Runs a model inside an encoder or decoder block."""
