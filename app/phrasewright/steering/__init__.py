"""From a request to a guide for the diagram, and from an empty result to its cause."""
