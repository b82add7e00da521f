"""Helpers that every layer uses: argument checks, logging, and safe file output."""
