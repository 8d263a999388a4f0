"""The examples of the manual's gallery, which are scripts and not a package."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "docs" / "gallery"))

import flow_shop
import job_shop
import knapsack
import max_cut
import vehicle_routing

__all__ = ["flow_shop", "job_shop", "knapsack", "max_cut", "vehicle_routing"]
