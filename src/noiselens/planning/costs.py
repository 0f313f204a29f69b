from types import SimpleNamespace
def measure(*a): return None
def stack(*a): return SimpleNamespace(mem_mb=2000, runtime=10)
day = stack
