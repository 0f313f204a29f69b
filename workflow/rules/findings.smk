"""From image.nc to findings.csv and horizons.nc."""

from noiselens.findings import jobs as findings
from noiselens.findings.settings import FindingsSettings

if IMAGE:

    use rule job as find with:
        input:
            image="image.nc",
        output:
            findings="findings.csv",
            horizons="horizons.nc",
        params:
            **call(
                findings.FIND,
                settings=SETTINGS.findings or FindingsSettings(),
                correlated=findings.is_correlated(SETTINGS),
            ),
