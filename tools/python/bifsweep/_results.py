"""Result files as xarray datasets. They are read with h5py, so that no other HDF5 is loaded."""

import os
from typing import Any

import h5py
import numpy as np
import xarray as xr
from xarray.backends import BackendArray, BackendEntrypoint, CachingFileManager
from xarray.core import indexing

from ._program import Scratch

LARGEST_LOADED_BYTES = 32 << 20
HDF5_ATTRIBUTES = {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}


class Source(str):
    """The path of a dataset's file. It keeps a temporary file for as long as anything needs it."""

    stamp: tuple[int, int]
    sizes: dict[Any, int]
    scratch: Scratch | None

    def __deepcopy__(self, _: object) -> "Source":
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "scratch": None}

    def checked(self) -> str:
        if not os.path.exists(self) or _stamp_of(self) != self.stamp:
            raise ValueError(f"{self} has been removed or replaced since this result was read")
        return str(self)


def _stamp_of(path: str) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns


def _open_file(source: Source, mode: str) -> h5py.File:
    try:
        return h5py.File(source.checked(), mode)
    except OSError:  # NFS and Lustre often refuse locks.
        return h5py.File(source.checked(), mode, locking=False)


class _StoredArray(BackendArray):  # type: ignore[misc]
    def __init__(self, manager: CachingFileManager, dataset: h5py.Dataset) -> None:
        self.manager = manager
        self.name = dataset.name
        self.shape = dataset.shape
        self.dtype = dataset.dtype

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, self._read)

    def _read(self, key: Any) -> Any:
        with self.manager.acquire_context() as file:
            return np.asarray(file[self.name][key])


def _attributes_of(node: h5py.HLObject) -> dict[str, Any]:
    return {key: node.attrs[key] for key in node.attrs if key not in HDF5_ATTRIBUTES}


class _Reader(BackendEntrypoint):  # type: ignore[misc]
    def open_dataset(self, filename_or_obj: Any, drop_variables: Any = None,
                     **settings: Any) -> xr.Dataset:
        source: Source = settings["source"]
        manager = CachingFileManager(_open_file, source, mode="r")
        file = manager.acquire()
        variables = {}
        for name, dataset in file.items():
            if dataset.dtype == object:
                values = np.array(dataset.asstr(errors="replace")[()], dtype=str)
            else:
                values = indexing.LazilyIndexedArray(_StoredArray(manager, dataset))
            is_axis = "CLASS" in dataset.attrs
            dimensions = [name] if is_axis else [each.keys()[0] for each in dataset.dims]
            variables[name] = xr.Variable(dimensions, values, _attributes_of(dataset))
        result = xr.Dataset(variables, attrs=_attributes_of(file))
        result.set_close(manager.close)
        return result

    open_dataset_parameters = ("filename_or_obj", "drop_variables", "source")


def read_result(path: str, scratch: Scratch | None = None) -> xr.Dataset:
    source = Source(os.path.abspath(path))
    source.stamp, source.scratch = _stamp_of(path), scratch
    result = xr.open_dataset(str(source), engine=_Reader, source=source)
    if sum(each.size * each.dtype.itemsize
           for each in result.variables.values()) <= LARGEST_LOADED_BYTES:
        result.load().close()
    source.sizes = dict(result.sizes)
    result.encoding["source"] = source
    return result


def path_of(result: xr.Dataset) -> str:
    """The file that holds just this result."""
    source = result.encoding.get("source")
    if source is None:
        raise ValueError("this dataset does not come from a result file")
    if not isinstance(source, Source):
        return str(source)
    if dict(result.sizes) != source.sizes:
        raise ValueError("the program reads a whole result, not a part of one; "
                         "choose the part with keywords, such as plot's at= and scheme=")
    return source.checked()
