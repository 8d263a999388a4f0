from .problem import CellFormation as CellFormation
from .repair import WholeCells as WholeCells
