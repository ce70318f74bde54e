import h5py
import numpy as np
import pytest


@pytest.fixture
def gains():
    """Four APs by three users, in dB. No two entries are equal, so any mix-up of axes shows."""
    return -80.25 - 3.5 * np.arange(12.0).reshape(4, 3)


@pytest.fixture(scope="session")
def save_v73():
    """Write variables as MATLAB's -v7.3 does: HDF5 behind a 512-byte header, with the axes reversed."""

    def save(path, **variables):
        with h5py.File(path, "w", userblock_size=512) as root:
            for name, values in variables.items():
                if isinstance(values, list):  # a cell array of text
                    cells = [
                        root.create_dataset(f"#refs#/{name}{i}", data=_codes(text)) for i, text in enumerate(values)
                    ]
                    for cell in cells:
                        cell.attrs["MATLAB_class"] = np.bytes_("char")
                    root.create_dataset(name, data=[[cell.ref for cell in cells]], dtype=h5py.ref_dtype)
                else:
                    root.create_dataset(name, data=np.atleast_2d(values).T, compression="gzip")
        with path.open("r+b") as stream:
            stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
        return path

    return save


def _codes(text):
    return np.frombuffer(text.encode("utf-16-le"), "<u2")[:, None]
