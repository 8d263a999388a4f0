from .local_search import SwapDescent as SwapDescent
from .problem import QuadraticAssignment as QuadraticAssignment
from .robust_tabu import RobustTabu as RobustTabu
