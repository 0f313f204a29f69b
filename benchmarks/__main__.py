"""`python -m benchmarks [NAME ...]` runs each module's `main()`, by default all of them."""

import importlib
import pkgutil
import sys

import benchmarks

for name in sys.argv[1:] or [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]:
    if name not in ("__main__", "measure", "inputs", "node_stacks", "noisepy_peer"):
        print(f"\n## {name}\n", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
