import numpy as np

from noiselens.base.geometry import Stations
from noiselens.correlation.method.gathers import SECTORS, BinnedGather


def test_each_pair_goes_to_the_sector_of_its_direction():
    ends_m = {
        "north-south": (-1, -10),
        "northeast-southwest": (7, 8),
        "east-west": (-10, 1),
        "southeast-northwest": (7, -7),
    }
    x_m, y_m = np.array([(0, 0), *ends_m.values()], float).T
    gather = BinnedGather(Stations(tuple("ABCDE"), x_m, y_m, np.zeros(5)), 4)
    gather.add(np.zeros(4, int), np.arange(1, 5), 3 * np.eye(4), None)
    for trace, name in zip(np.eye(4), ends_m):
        assert gather.by_azimuth[SECTORS.index(name)].sum(axis=0).tolist() == trace.tolist()
