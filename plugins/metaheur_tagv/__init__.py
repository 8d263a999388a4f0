"""Tandem AGV loops: group a plant's machines into balanced zones with one vehicle each."""

from metaheur_tagv.model.generator import generate_plant

__all__ = ["generate_plant"]
