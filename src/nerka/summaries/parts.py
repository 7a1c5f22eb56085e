"""How replicates are divided for summing. It ignores blocks and jobs, so they change no bit."""

from nerka.settings.schema import Study

_VALUES_IN_A_SLAB = 1_000_000
# A part's result takes two megabytes or so for each policy, whatever its size. With fewer slabs,
# writing and merging those would cost as much as counting.
FEWEST_SLABS, MOST_PARTS = 4, 256


def slab_size(study: Study) -> int:
    """The replicates that are held at once."""
    widest = max(len(study.stocks), len(study.areas))
    return 1 << max(_VALUES_IN_A_SLAB // (study.years * widest), 1).bit_length() - 1


def part_size(study: Study) -> int:
    """The replicates of one task, which are summed apart from all others."""
    slab = slab_size(study)
    return slab * max(FEWEST_SLABS, -(-study.replicates // (slab * MOST_PARTS)))


def divided(replicates: range, size: int) -> list[range]:
    """In pieces of a size, and then the rest."""
    return [replicates[first : first + size] for first in range(0, len(replicates), size)]
