"""Makes the critic's weights. docs/writing.md describes the method."""
