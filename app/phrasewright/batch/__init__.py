"""Offline runs: a file of jobs in, numbered shards out. docs/batch.md is the manual.

`jobs` reads the file and `running` coordinates. A shard's bytes are a function of its model and
its `Shard` alone, so it can be made by `local` processes or on a `cluster`, in any order and any
number of times. Only the coordinator writes, through `folder`.
"""
