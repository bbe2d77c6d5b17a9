"""Constraint problems over diagrams: MDD4R, all-different and search."""
