"""Torch definitions of every model: what is trained, and the reference for the kernels.

Each network is built from its model file's config. LLRs in and out are positive for bit 1.
"""
