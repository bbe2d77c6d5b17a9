"""The paper's algorithms on layers: creation, pReduce and apply."""
