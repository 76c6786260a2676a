import warnings

import pytest


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    """A good file is read without a word of warning, from the reader or from a library."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ResourceWarning)
        yield
