"""Training on Stable-Baselines3. Only `train` itself imports torch."""

from .api import train
from .record import Evaluation, Training

__all__ = ["Evaluation", "Training", "train"]
