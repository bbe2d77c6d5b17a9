"""Steering by bars: which tunes count, their runs by place in the bar, and planes by time."""
