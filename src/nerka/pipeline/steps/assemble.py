"""Assemble the cube, whose chunks are the blocks' own files."""

from nerka.cube import chunk_name, write_skeleton
from nerka.pipeline.work import Work
from nerka.settings.schema import Study
from nerka.variables import kept_variables


def assemble(work: Work[Study]) -> None:
    """Write `cube.zarr`."""
    variables, keys = kept_variables(work.study), work.arguments["blocks"]
    chunks = [(futures, list[int]()) for futures in work.inputs("draw_futures")]
    for block in work.inputs("simulate"):  # Policies that are alike share their blocks.
        chunks += [(block, [index]) for index, key in enumerate(keys) if key == block.item.key]
    with work.writing() as draft:
        write_skeleton(draft.folder / "cube.zarr", work.case)
        for source, policy in chunks:
            for name, checksum in source.place.checksums().items():
                if name in variables:
                    chunk = chunk_name([*policy, source.item.block or 0], len(variables[name].dims))
                    draft.link(f"{source.folder}/{name}", f"cube.zarr/{name}/{chunk}", checksum)
