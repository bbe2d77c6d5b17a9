"""Multi-valued decision diagrams over integers."""
