from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def reference_folder():
    """Reference fits and outside data, which are not ours to distribute."""
    folder = ROOT.parent / "shared"
    if not (folder / "reference_fits.csv").is_file():
        pytest.skip("the reference fits and outside data are not beside this checkout")
    return folder


@pytest.fixture(scope="module")
def browser():
    from .chromium import launched

    with launched() as running:
        yield running
