"""The set of all phrases of a corpus, in either form, and how it is weighed and sampled.

This subpackage serves `phrasewright` and is not part of the public interface.
"""
