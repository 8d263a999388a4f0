"""Tandem AGV loops: group a plant's machines into balanced zones with one vehicle each."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
