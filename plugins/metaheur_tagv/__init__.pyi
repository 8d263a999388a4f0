from .exact.constructor import Exact as Exact
from .model.generator import generate_plant as generate_plant
from .problem import TandemLoops as TandemLoops
from .search.guided_repair import Guided as Guided
from .search.neo_repair import Neo as Neo
from .search.trade_off import TradeOff as TradeOff
from .search.zone_ants import Zones as Zones
