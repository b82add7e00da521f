"""Finds a first equaliser when no frame decodes: from pilots or blindly, and then its delay."""
