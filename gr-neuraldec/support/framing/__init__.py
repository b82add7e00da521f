"""Cuts a tagged stream into frames or packets, and packs bits into bytes."""
