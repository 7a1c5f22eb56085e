# The study that `nerka run` and `snakemake --cores all` run when they are given no other.
extends: bristol-bay
name: bristol-bay
title: Should Bristol Bay's sockeye escapement goals be higher?
description: Five policies for eight Bristol Bay sockeye stocks, from the bundled brood tables
