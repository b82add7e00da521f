"""The widgets of the Qt plots."""
