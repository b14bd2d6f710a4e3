"""``repair-gym compile``."""

import tempfile

from ..errors import InputError
from .options import Jobs, jobs_or_cores
from .output import note


def compile_all(jobs: Jobs = None) -> None:
    """Compile the simulator, the agents and the solvers now, for an image or a cluster.

    The code is kept for this kind of processor, in NUMBA_CACHE_DIR or in your cache folder. To
    serve other processors too, set NUMBA_CPU_NAME=generic both now and when running.
    """
    from ..jit.cache import cache_folder
    from ..precompile import compile_everything

    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"Compiled code cannot be kept in {folder}: {error.strerror}. Set NUMBA_CACHE_DIR to a "
            "folder that you can write to."
        ) from error
    compile_everything(jobs_or_cores(jobs))
    note(f"The compiled code is in {folder}.")
