"""Packs items into knapsacks: for most profit, in the fewest, or at least cost.

>>> import dmkp
>>> plan = dmkp.solve(weights=[6, 5, 4, 3], profits=[30, 20, 12, 3], capacities=[9, 7])
>>> plan.profit, plan.upper_bound, plan.status
(62, 62, 'optimal')
"""

from ._native import VERSION, ClusterError
from ._plan import Placement, Plan, Progress
from ._solve import InputWarning, solve

__version__ = VERSION
__all__ = ["ClusterError", "InputWarning", "Placement", "Plan", "Progress", "solve"]
