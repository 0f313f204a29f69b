import random

import pytest

from noiselens.base.notes import Rank, by_cause, raised, rank_of

GAPS = [
    f"UT.STN{n}: windows rejected for gaps or the recording's ends: {n} (2017-06-09)" for n in range(11, 20)
]
DEAD = [f"NO.{name}: is dead, with no usable window, and is left out ({name})" for name in "ABCDE"]
REACH = "max_lag_s (5 s) cannot reach the depth of 40000 m, whose echo takes 26.7 s; the image there is empty"
ALIASED = "the station spacing of 30 m aliases the band above 33.3 Hz: at 60 Hz, waves can leave ghosts"


@pytest.mark.parametrize(
    ("note", "rank"),
    [
        (REACH, Rank.EMPTY),
        (ALIASED, Rank.DOUBT),
        ("XX.A: no other station records on 2031-01-01, so it is skipped. Is its date right?", Rank.DOUBT),
        ("something that no rule foresees", Rank.DOUBT),
        ("/my data/XX.A.mseed: is not a waveform file, and is skipped", Rank.LOST),
        ("XX.A: spikes bridged: 2; seconds in /a.mseed that do not decode: 600 (2021-01-01)", Rank.LOST),
        ("/data/list.txt: has no header; its columns are read as station, x_m, y_m", Rank.ASSUMED),
        ("/my data/README.md: is not a waveform file, and is skipped", Rank.ASIDE),
        ("XX.A: spikes bridged: 2; windows rejected as loud: 1 (2021-01-01)", Rank.ASIDE),
        ("events: duplicate or overlapping stretches dropped: 73, at KF.A (1), KF.B (1)", Rank.ASIDE),
    ],
)
def test_a_note_is_ranked_by_what_follows_from_it(note, rank):
    assert rank_of(note) == rank


def test_a_cause_gets_one_line_and_the_worst_comes_first():
    assert raised([*GAPS, *DEAD, ALIASED, REACH], 6) == [
        REACH,
        ALIASED,
        f"{DEAD[0]}. Likewise NO.B, NO.C, NO.D and 1 more",
    ]
    assert raised([*DEAD, ALIASED, REACH], 2) == [REACH, "and 2 lesser ones, which the report lists"]


@pytest.mark.parametrize("seed", range(3))
def test_every_note_stands_once_in_any_order(seed):
    notes = random.Random(seed).choices([*GAPS, *DEAD, ALIASED, REACH, "", ": ", "(a: b"], k=30)
    causes = by_cause(notes)
    assert sorted(note for cause in causes for note in cause.notes) == sorted(set(notes))
    assert [cause.rank for cause in causes] == sorted(cause.rank for cause in causes)
