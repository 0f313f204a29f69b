"""The delays that the ground under the array adds to the layers, estimated once for all depths."""
