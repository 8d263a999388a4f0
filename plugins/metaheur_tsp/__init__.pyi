from .double_bridge import DoubleBridge as DoubleBridge
from .edge_assembly import EdgeAssembly as EdgeAssembly
from .nearest_neighbour import NearestNeighbour as NearestNeighbour
from .problem import TravellingSalesman as TravellingSalesman
from .three_opt import ThreeOpt as ThreeOpt
