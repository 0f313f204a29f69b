"""Correlate and stack one day with NoisePy, in its own Python: `python noisepy_peer.py DAY OUT`."""

import sys
from datetime import datetime
from pathlib import Path

import obspy
from datetimerange import DateTimeRange
from noisepy.seis import cross_correlate, stack_cross_correlations
from noisepy.seis.io.datatypes import Channel, ChannelData, ChannelType, ConfigParameters, Station
from noisepy.seis.io.numpystore import NumpyCCStore, NumpyStackStore
from noisepy.seis.io.stores import RawDataStore

DAY = [datetime.fromisoformat(f"2013-01-0{day}T00:00:00+00:00") for day in (1, 2)]


class Folder(RawDataStore):
    def __init__(self, path):
        self.path = path

    def get_timespans(self):
        return [DateTimeRange(*DAY)]

    def get_channels(self, timespan):
        names = sorted(path.name[3:] for path in self.path.iterdir())
        sites = (
            Station("XX", name, 40 + n // 9 * 0.06, 30 + n % 9 * 0.08, 0, "") for n, name in enumerate(names)
        )
        return [Channel(ChannelType("BHZ"), site) for site in sites]

    def read_data(self, timespan, chan):
        return ChannelData(obspy.read(str(self.path / f"XX.{chan.station.name}")))

    def get_inventory(self, timespan, station):
        return obspy.Inventory()


if __name__ == "__main__":
    # It stacks nothing unless it is given two substacks and rotation.
    settings = ConfigParameters(
        start_date=DAY[0], end_date=DAY[1], networks=["XX"], sampling_rate=25, cc_len=3600, step=3600,
        freqmin=0.1, freqmax=0.5, maxlag=35, ncomp=1, rm_resp="no", substack=True, substack_windows=11,
        rotation=True,
    )  # fmt: skip
    correlations = NumpyCCStore(f"{sys.argv[2]}/ccf")
    cross_correlate(Folder(Path(sys.argv[1])), settings, correlations)
    stack_cross_correlations(correlations, NumpyStackStore(f"{sys.argv[2]}/stacks"), settings)
