"""From options to constraints, and from those to a guide for the diagram."""
