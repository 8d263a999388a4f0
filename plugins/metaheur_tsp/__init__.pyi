from .double_bridge import DoubleBridge as DoubleBridge
from .edge_assembly import EdgeAssembly as EdgeAssembly
from .local_search import LinKernighan as LinKernighan
from .local_search import ThreeOpt as ThreeOpt
from .nearest_neighbour import NearestNeighbour as NearestNeighbour
from .problem import TravellingSalesman as TravellingSalesman
