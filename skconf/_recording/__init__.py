"""What a recorded value stands for, answered once for every family."""

from skconf._recording._cells import (
    Cells,
    Recording,
    describe_guess,
    hair,
    name_values,
    read_recording,
    read_step,
)
from skconf._recording._grid import find_step, step_behind_ties
from skconf._recording._stretches import covered_stretches, merge_stretches, time_within
from skconf._recording._tally import (
    Tally,
    check_total,
    join_near_ties,
    read_counts,
    tally,
)

__all__ = [
    "Cells",
    "Recording",
    "Tally",
    "check_total",
    "covered_stretches",
    "describe_guess",
    "find_step",
    "hair",
    "join_near_ties",
    "merge_stretches",
    "name_values",
    "read_counts",
    "read_recording",
    "read_step",
    "step_behind_ties",
    "tally",
    "time_within",
]
