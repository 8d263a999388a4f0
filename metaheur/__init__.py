"""metaheur: assemble a metaheuristic from parts, tune it, compare variants, and find every run again.

The public API is the names in `__init__.pyi`. Each is imported on first use, which keeps the command line quick.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

# `from metaheur import *` must not replace the standard module of this name.
__all__ = [name for name in __all__ if name != "inspect"]
