from .local_search import RobustTabu as RobustTabu
from .local_search import SwapDescent as SwapDescent
from .problem import QuadraticAssignment as QuadraticAssignment
