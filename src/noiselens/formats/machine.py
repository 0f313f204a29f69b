"""Where release 0.2's workstation profile looks for `memory_mb`."""

from noiselens.pipeline.machine import memory_mb

__all__ = ["memory_mb"]
