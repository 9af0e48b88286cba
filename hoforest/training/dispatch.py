"""From the name of a system to the code that trains it."""

from hoforest.model import Model
from hoforest.training.online import Data, Report, train_online
from hoforest.training.options import Options


def train_system(options: Options, data: Data, threads: int, report: Report) -> Model:
    return train_online(options, data, threads, report)
