"""The genetic algorithm of Park, Yoo and Park (2016)."""

from .agent import Genetic

__all__ = ["Genetic"]
