"""Assemble the cube, whose chunks are the blocks' own files."""

from nerka.cube import chunk_name, write_skeleton
from nerka.pipeline.context import Context
from nerka.pipeline.plan import Item
from nerka.variables import variables_of


def run(job: Context) -> None:
    """Write `cube.zarr`."""
    variables = variables_of(job.study)
    for item in job.pending():
        job.inputs(item, "simulate")
        positions: list[tuple[Item, tuple[int, ...]]] = []
        for futures in job.inputs(item, "draw_futures"):
            block = futures.block
            assert block is not None
            positions.append((futures, (block,)))
            for index, key in enumerate(job.product(item).arguments["blocks"]):
                positions.append((Item(key, block), (index, block)))
        with job.writing(item) as draft:
            write_skeleton(draft.folder / "cube.zarr", job.case(item))
            for source, position in positions:
                place = job.results.place(source)
                for name, checksum in place.checksums().items():
                    if name in variables:
                        chunk = chunk_name(position, len(variables[name].dims))
                        draft.link(place.folder / name, f"cube.zarr/{name}/{chunk}", checksum)
