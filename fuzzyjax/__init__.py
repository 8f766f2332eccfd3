"""Fuzzy clustering of scientific articles.

`__init__.pyi` lists the public names, for editors and type checkers as well as for this module.
Each is imported on first use, so that reading a file does not wait for JAX.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
