"""Usage: heads.py FOLDER COUNT   Writes COUNT heads to benchmark with: KEMAR, each scaled to another size."""
import sys
from pathlib import Path

import netCDF4
import numpy as np

KEMAR = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa"
TAPS = 256


def write_head(kemar: netCDF4.Dataset, path: Path, random: np.random.Generator) -> None:
    original = np.array(kemar["Data.IR"][:])
    scale = random.uniform(0.9, 1.1)
    stretch = np.sinc(np.arange(TAPS) / scale - np.arange(original.shape[-1])[:, None])
    responses = original @ stretch + random.normal(0, 1e-4, original.shape[:2] + (TAPS,))
    with netCDF4.Dataset(path, "w") as head:
        head.setncatts(kemar.__dict__)
        for name, dimension in kemar.dimensions.items():
            head.createDimension(name, TAPS if name == "N" else len(dimension))
        for name, variable in kemar.variables.items():
            copy = head.createVariable(name, variable.dtype, variable.dimensions)
            copy.setncatts(variable.__dict__)
            copy[:] = responses if name == "Data.IR" else variable[:]


def main(folder: Path, count: int) -> None:
    folder.mkdir()
    random = np.random.default_rng(1)
    with netCDF4.Dataset(KEMAR) as kemar:
        for index in range(count):
            write_head(kemar, folder / f"{index:03}.sofa", random)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
