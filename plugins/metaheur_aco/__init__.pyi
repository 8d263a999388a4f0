from .ant_cycle import AntCycle as AntCycle
from .ants import Ants as Ants
from .ants import Greedy as Greedy
from .classic_updates import AntSystem as AntSystem
from .classic_updates import ColonySystem as ColonySystem
from .classic_updates import Elitist as Elitist
from .classic_updates import RankBased as RankBased
from .max_min import MaxMin as MaxMin
