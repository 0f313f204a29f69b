"""The IOOS compliance checker's view of a NetCDF file."""

from compliance_checker.runner import CheckSuite


def cf_problems(path):
    """Its errors and warnings under CF 1.11, which are all that its default criteria count."""
    suite = CheckSuite()
    suite.load_all_available_checkers()
    with suite.load_dataset(str(path)) as file:
        groups, crashes = suite.run_all(file, ["cf:1.11"])["cf:1.11"]
    failed = [group for group in groups if group.weight >= 2 and group.value[0] < group.value[1]]
    return [f"{group.name}: {group.msgs}" for group in failed] + [
        f"{k}: {v[0]!r}" for k, v in crashes.items()
    ]
