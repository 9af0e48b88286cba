"""From the name of a system to the code that trains it."""

from hoforest.model import Model
from hoforest.progress import Report
from hoforest.training.kbest_combination import train_kbest_combination
from hoforest.training.online import Data, train_online
from hoforest.training.options import Options
from hoforest.training.recombination import train_recombination

_TUNED = {"recombination": train_recombination, "kbest-combination": train_kbest_combination}


def train_system(options: Options, data: Data, threads: int, report: Report) -> Model:
    return _TUNED.get(options.system, train_online)(options, data, threads, report)
