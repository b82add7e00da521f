"""Devices, sample files and sockets, and the settings of the burst and packet blocks."""
